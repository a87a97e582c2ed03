"""What can be reported in a space."""

from core.errors import Reason, UserError, UserErrorCode
from datasources.accounts.tables import USERS
from datasources.spaces import queries
from datasources.spaces.tables import MEMBERS, MESSAGES, SPACES, ChatMessage, Space, SpaceMember
from resolvers.context import Context
from resolvers.reportable import REMOVED, Reportable, Snapshot, lines
from resolvers.spaces import chat, spaces


async def _message(ctx: Context, message: ChatMessage) -> Snapshot:
    if message.deleted_at:  # Its text is still stored, but the reporter can no longer see it.
        raise UserError(
            UserErrorCode.WRONG_STATE,
            Reason("MESSAGE_DELETED", "This message has been deleted."),
            "targetId",
        )
    return Snapshot(message.content, message.sender_id, message.sender_name)


async def _remove_message(ctx: Context, message: ChatMessage) -> None:
    await chat.delete(ctx, message, REMOVED)


async def _member(ctx: Context, member: SpaceMember) -> Snapshot:
    user = await ctx.reads.one(USERS.by_id, member.user_id)
    assert user
    photos = [user.photo_id] if user.photo_id else []
    return Snapshot(user.display_name, user.id, user.display_name, photos)


async def _space(ctx: Context, space: Space) -> Snapshot:
    owner = await ctx.reads.one(queries.owners, space.id)
    assert owner
    (branding,) = await spaces.brandings(ctx, [space])
    return (await _member(ctx, owner))._replace(
        text=lines(space.name, space.description, branding.logo_url if branding else None),
        file_ids=[branding.logo_id] if branding and branding.logo_id else [],
    )


async def _blank_space(ctx: Context, space: Space) -> None:
    """Only what the owner wrote goes. The members' messages are not what was reported."""
    await spaces.update(ctx, space, name=REMOVED, description=None, branding=None)


REPORTABLE = [
    Reportable(MESSAGES, _message, _remove_message),
    Reportable(MEMBERS, _member),
    Reportable(SPACES, _space, _blank_space),
]
