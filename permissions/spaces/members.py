"""Who may enter a space, speak in it and manage it."""

from collections.abc import Sequence
from functools import partial

from core.errors import Reason, forbidden, not_found
from datasources.conditions import all_of, not_
from datasources.policies import Clause, allow, need
from datasources.reads import Reads
from datasources.spaces.tables import Space, SpaceLogEntry, SpaceMember, SpaceParty, SpaceRole
from permissions.row_rules import VIEWER, row_rule
from permissions.rule import Ask, Check, Checks, Verdict, given_facts
from permissions.spaces.roles import LEAST_ROLE, RANK, admits
from permissions.spaces.rules import SpaceRule
from permissions.spaces.standing import IS_MEMBER, MEMBERSHIP, Standing, acting_roles, standings_for

_IN_A_SPACE = (Space, SpaceMember, SpaceParty, SpaceLogEntry)
_ONLY = {
    SpaceRole.PARTICIPANT: Reason("NOT_A_MEMBER", "Only members of this space may do this."),
    SpaceRole.STAFF: Reason("STAFF_ONLY", "Only staff may do this."),
    SpaceRole.OWNER: Reason("OWNER_ONLY", "Only the owner may do this."),
}
NOT_A_MEMBER = forbidden(_ONLY[SpaceRole.PARTICIPANT])
_MEMBER = need(IS_MEMBER, NOT_A_MEMBER)


def member(me: Standing, _: object = None) -> Verdict:
    return None if me.role else forbidden(_ONLY[SpaceRole.PARTICIPANT])


def role_for(rule: SpaceRule, me: Standing, _: object = None) -> Verdict:
    return None if admits(rule, me.role) else forbidden(_ONLY[LEAST_ROLE[rule]])


def outranks(me: Standing, role: SpaceRole | None) -> Verdict:
    higher = RANK[me.role] > RANK[role]
    return (
        None
        if higher
        else forbidden(
            Reason("TARGET_NOT_OUTRANKED", "You can act only on someone with a lower role.")
        )
    )


def _visible(space: Space) -> list[Clause]:
    return [allow(not_(space.invite_only)), need(IS_MEMBER, not_found())]


def _not_banned(me: Standing) -> Verdict:
    if me.member is not None and me.member.is_banned(me.now):
        return forbidden(
            Reason("BANNED", "You are banned from this space.", until=me.member.banned_until),
            until=me.member.banned_until,
        )
    return None


def _not_muted(me: Standing) -> Verdict:
    if me.role is not SpaceRole.OWNER and me.member and me.member.is_muted(me.now):
        return forbidden(
            Reason("MUTED", "You are muted in this space.", until=me.member.muted_until),
            until=me.member.muted_until,
        )
    return None


def _open_to_guests(me: Standing, space: Space) -> Verdict:
    closed = (
        None
        if space.allow_guests
        else forbidden(Reason("GUESTS_NOT_ALLOWED", "This space does not allow guests."))
    )
    return _not_banned(me) or closed


def _joinable(me: Standing, space: Space) -> Verdict:
    if not me.viewer.reaches(space.id):
        return forbidden(Reason("LIMITED_SIGN_IN", "This sign-in opens another group only."))
    if me.role:
        return None
    return _not_banned(me) if me.viewer.full_account else _open_to_guests(me, space)


def _speaker(me: Standing, _: object) -> Verdict:
    if me.viewer.api_key:
        return forbidden(Reason("API_KEY_NOT_ALLOWED", "An API key can post announcements only."))
    return member(me) or _not_muted(me)


def _new_guest(me: Standing, space: Space) -> Verdict:
    """A new guest is a new member, who would leave the caller's mute behind."""
    return _open_to_guests(me, space) or _not_muted(me)


def _is_self(me: Standing, target: SpaceMember) -> bool:
    return me.member is not None and me.member.id == target.id


def _member_or_self(target: SpaceMember) -> list[Clause]:
    return [allow(all_of(target.user_id == VIEWER.user_id, not_(VIEWER.api_key))), _MEMBER]


def _staff_or_self(me: Standing, target: SpaceMember) -> Verdict:
    return None if _is_self(me, target) else role_for(SpaceRule.SPACE_STAFF_OR_SELF, me)


def _owner_not_target(me: Standing, target: SpaceMember) -> Verdict:
    too_low = role_for(SpaceRule.SPACE_OWNER_NOT_TARGET, me)
    if _is_self(me, target):
        return too_low or forbidden(Reason("TARGET_IS_YOU", "You cannot do this to yourself."))
    return too_low or outranks(me, target.role)


async def _staff_above_target(reads: Reads, asks: Sequence[Ask]) -> list[Verdict]:
    mine = await standings_for(reads, asks)
    theirs = await acting_roles(reads, [(target.space_id, target.user_id) for _, target in asks])
    return [
        role_for(SpaceRule.SPACE_STAFF_ABOVE_TARGET, me) or outranks(me, role)
        for me, role in zip(mine, theirs, strict=True)
    ]


_given = partial(given_facts, standings_for, standing=MEMBERSHIP.relation)

CHECKS: Checks = {
    SpaceRule.SPACE_VISIBLE: row_rule(_visible, Space, signed_out=True),
    SpaceRule.SPACE_JOINABLE: _given(_joinable, Space),
    SpaceRule.SPACE_OPEN_TO_GUESTS: _given(_new_guest, Space, signed_out=True),
    SpaceRule.SPACE_MEMBER: row_rule(lambda _: [_MEMBER], *_IN_A_SPACE),
    SpaceRule.SPACE_MEMBER_OR_SELF: row_rule(_member_or_self, SpaceMember),
    SpaceRule.SPACE_SPEAKER: _given(_speaker, *_IN_A_SPACE),
    SpaceRule.SPACE_STAFF: _given(partial(role_for, SpaceRule.SPACE_STAFF), *_IN_A_SPACE),
    SpaceRule.SPACE_STAFF_OR_SELF: _given(_staff_or_self, SpaceMember),
    SpaceRule.SPACE_STAFF_ABOVE_TARGET: Check(
        _staff_above_target, (SpaceMember,), standing=MEMBERSHIP.relation
    ),
    SpaceRule.SPACE_OWNER: _given(partial(role_for, SpaceRule.SPACE_OWNER), *_IN_A_SPACE),
    SpaceRule.SPACE_OWNER_NOT_TARGET: _given(_owner_not_target, SpaceMember),
}
