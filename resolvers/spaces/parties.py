"""Parties: small groups inside a space. A member is in one at most."""

from datasources.spaces import queries
from datasources.spaces.tables import MEMBERS, PARTIES, SPACES, Space, SpaceMember, SpaceParty
from resolvers.context import Context
from resolvers.spaces.own import own_member


async def create(ctx: Context, space: Space, name: str) -> SpaceParty:
    party = await PARTIES.insert(ctx.db, space_id=space.id, name=name, created_at=ctx.now)
    return await join(ctx, party)


async def join(ctx: Context, party: SpaceParty) -> SpaceParty:
    member = await own_member(ctx, party)
    if member.party_id != party.id:
        space = await ctx.reads.one(SPACES.by_id, party.space_id)
        assert space
        await take_out(ctx, member)
        # Anyone may join, so joining must not open what was said before.
        await MEMBERS.update(ctx.db, member, party_id=party.id, party_since=space.event_head)
    return party


async def leave(ctx: Context, party: SpaceParty) -> SpaceMember:
    member = await own_member(ctx, party)
    return await take_out(ctx, member) if member.party_id == party.id else member


async def take_out(ctx: Context, member: SpaceMember) -> SpaceMember:
    if member.party_id is None:
        return member
    changed = await MEMBERS.update(ctx.db, member, party_id=None)
    await queries.drop_party_if_empty(ctx.db, member.party_id)
    return changed
