"""What a person is in a guide, and the rules that follow from that alone."""

from collections.abc import Sequence

from core.errors import Reason, forbidden
from datasources.conditions import all_of, is_null, is_set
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
from datasources.policies import Clause, allow, need
from datasources.reads import Reads
from permissions.places.rules import GuideRule
from permissions.row_rules import VIEWER, Standing, row_rule
from permissions.rule import Ask, Checks

_WRITTEN = (Review, Visit, PlaceChangeRequest)
_IN_A_GUIDE = (Guide, GuideAuthor, GuideLogEntry, Place, *_WRITTEN)
_OUTCOMES = (events.PlaceChangeRequestDecided, events.ReviewVisibilityChanged)

MEMBERSHIP = Standing(memberships, GuideMember)
ME = MEMBERSHIP.columns
_JOINED = all_of(is_set(ME.id), is_null(ME.left_at))
IS_OWNER = all_of(_JOINED, ME.role == GuideRole.OWNER)
IS_MEMBER = all_of(_JOINED, ME.role != GuideRole.PENDING)

MEMBER = need(
    IS_MEMBER,
    forbidden(Reason("APPROVED_MEMBERS_ONLY", "Only approved members of this guide may do this.")),
)
_OWNER = need(IS_OWNER, forbidden(Reason("OWNER_ONLY", "Only the guide's owner may do this.")))
_has_joined = MEMBERSHIP.test(_JOINED)


async def own_records(reads: Reads, asks: Sequence[Ask]) -> list[GuideMember | None]:
    """Each viewer's record in the thing's guide, while they are in it."""
    found = await MEMBERSHIP.read(reads, [(viewer, thing.group_id) for viewer, thing in asks])
    return [me if _has_joined(ask[0], me) else None for ask, me in zip(asks, found, strict=True)]


def _self(record: GuideMember) -> list[Clause]:
    return [
        need(
            record.user_id == VIEWER.user_id,
            forbidden(Reason("NOT_YOURS", "This is someone else's member record.")),
        )
    ]


def _owner_not_target(target: GuideMember) -> list[Clause]:
    denial = forbidden(
        Reason("TARGET_IS_YOU", "You cannot do this to yourself. Hand the guide over first.")
    )
    return [_OWNER, need(ME.id != target.id, denial)]


def _author(written: Review | Visit | PlaceChangeRequest) -> list[Clause]:
    return [
        MEMBER,
        need(ME.id == written.author_id, forbidden(Reason("NOT_YOURS", "This is someone else's."))),
    ]


CHECKS: Checks = {
    GuideRule.GUIDE_OWNER: row_rule(lambda _: [_OWNER], *_IN_A_GUIDE),
    GuideRule.GUIDE_MEMBER: row_rule(lambda _: [MEMBER], *_IN_A_GUIDE, *_OUTCOMES),
    GuideRule.GUIDE_JOINED: row_rule(
        lambda _: [
            need(_JOINED, forbidden(Reason("NOT_A_MEMBER", "You have not joined this guide.")))
        ],
        Guide,
    ),
    GuideRule.GUIDE_SELF: row_rule(_self, GuideMember),
    GuideRule.GUIDE_OWNER_OR_SELF: row_rule(
        lambda row: [allow(IS_OWNER), *_self(row)], GuideMember
    ),
    GuideRule.GUIDE_OWNER_NOT_TARGET: row_rule(_owner_not_target, GuideMember),
    GuideRule.GUIDE_AUTHOR: row_rule(_author, *_WRITTEN),
    GuideRule.GUIDE_AUTHOR_OR_OWNER: row_rule(
        lambda row: [allow(IS_OWNER), *_author(row)], *_WRITTEN
    ),
}
