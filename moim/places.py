"""Guides and places, for extra areas."""

from datasources.places.events import (
    GuideJoinRequested,
    GuideMemberRemoved,
    GuideRoleChanged,
    PlaceChangeRequestDecided,
    PlaceChangeRequested,
    ReviewPosted,
    ReviewVisibilityChanged,
)
from datasources.places.tables import GUIDES, MEMBERS, PLACES, REVIEWS
from datasources.places.tables import Guide as GuideRow
from datasources.places.tables import GuideMember as GuideMemberRow
from datasources.places.tables import Place as PlaceRow
from datasources.places.tables import Review as ReviewRow
from permissions.places.members import IS_MEMBER
from permissions.places.members import MEMBERSHIP as STANDING
from permissions.places.rules import GuideRule
from schema.places.guide import Guide
from schema.places.member import GuideMember
from schema.places.place import Place
from schema.places.review import Review

__all__ = [
    "GUIDES",
    "IS_MEMBER",
    "MEMBERS",
    "PLACES",
    "REVIEWS",
    "STANDING",
    "Guide",
    "GuideJoinRequested",
    "GuideMember",
    "GuideMemberRemoved",
    "GuideMemberRow",
    "GuideRoleChanged",
    "GuideRow",
    "GuideRule",
    "Place",
    "PlaceChangeRequestDecided",
    "PlaceChangeRequested",
    "PlaceRow",
    "Review",
    "ReviewPosted",
    "ReviewRow",
    "ReviewVisibilityChanged",
]
