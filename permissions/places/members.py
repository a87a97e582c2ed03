"""What a person is in a guide, and the rules that follow from that alone."""

from collections.abc import Sequence

from core.errors import forbidden
from datasources.places import events
from datasources.places.queries import memberships
from datasources.places.tables import (
    Guide,
    GuideAuthor,
    GuideLogEntry,
    GuideMember,
    GuideRole,
    Place,
    PlaceChangeRequest,
    Review,
    Visit,
)
from datasources.reads import Reads
from permissions.places.rules import GuideRule
from permissions.rule import SAME_GROUP, Ask, Checks, Verdict, at_once, given_facts
from permissions.viewer import Viewer

Me = GuideMember | None
"""The viewer's record in the guide, while they are in it."""

_WRITTEN = (Review, Visit, PlaceChangeRequest)
_IN_A_GUIDE = (Guide, GuideAuthor, GuideLogEntry, Place, *_WRITTEN)
_OUTCOMES = (events.PlaceChangeRequestDecided, events.ReviewVisibilityChanged)


async def own_records(reads: Reads, asks: Sequence[Ask]) -> list[Me]:
    keys = [
        (subject.group_id, viewer.user_id) if viewer.user_id and not viewer.scope_id else None
        for viewer, subject in asks
    ]
    found = await reads.optional(memberships, keys)
    return [me if me is not None and me.left_at is None else None for me in found]


def is_owner(me: Me) -> bool:
    return me is not None and me.role is GuideRole.OWNER


def member(me: Me, _: object = None) -> Verdict:
    approved = me is not None and me.role is not GuideRole.PENDING
    return None if approved else forbidden("Only approved members of this guide may do this.")


def _owner(me: Me, _: object = None) -> Verdict:
    return None if is_owner(me) else forbidden("Only the guide's owner may do this.")


def _joined(me: Me, _: object) -> Verdict:
    return None if me is not None else forbidden("You have not joined this guide.")


def _self(viewer: Viewer, record: GuideMember) -> Verdict:
    own = record.user_id == viewer.user_id and not viewer.scope_id
    return None if own else forbidden("This is someone else's member record.")


async def _viewers_and_records(reads: Reads, asks: Sequence[Ask]) -> list[tuple[Viewer, Me]]:
    return [(ask[0], me) for ask, me in zip(asks, await own_records(reads, asks), strict=True)]


def _owner_or_self(facts: tuple[Viewer, Me], record: GuideMember) -> Verdict:
    viewer, me = facts
    return None if is_owner(me) else _self(viewer, record)


def _owner_not_target(me: Me, target: GuideMember) -> Verdict:
    if me is not None and me.id == target.id:
        return _owner(me) or forbidden("You cannot do this to yourself. Hand the guide over first.")
    return _owner(me)


def _author(me: Me, written: Review | Visit | PlaceChangeRequest) -> Verdict:
    own = me is not None and me.id == written.author_id
    return member(me) or (None if own else forbidden("This is someone else's."))


def _author_or_owner(me: Me, written: Review | Visit | PlaceChangeRequest) -> Verdict:
    return None if is_owner(me) else _author(me, written)


CHECKS: Checks = {
    GuideRule.GUIDE_OWNER: given_facts(own_records, _owner, *_IN_A_GUIDE, alike=SAME_GROUP),
    GuideRule.GUIDE_MEMBER: given_facts(
        own_records, member, *_IN_A_GUIDE, *_OUTCOMES, alike=SAME_GROUP
    ),
    GuideRule.GUIDE_JOINED: given_facts(own_records, _joined, Guide),
    GuideRule.GUIDE_SELF: at_once(_self, GuideMember),
    GuideRule.GUIDE_OWNER_OR_SELF: given_facts(_viewers_and_records, _owner_or_self, GuideMember),
    GuideRule.GUIDE_OWNER_NOT_TARGET: given_facts(own_records, _owner_not_target, GuideMember),
    GuideRule.GUIDE_AUTHOR: given_facts(own_records, _author, *_WRITTEN),
    GuideRule.GUIDE_AUTHOR_OR_OWNER: given_facts(own_records, _author_or_owner, *_WRITTEN),
}
