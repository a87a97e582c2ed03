"""`moim user create` and `moim user token`."""

from collections.abc import Sequence
from uuid import UUID

from core.errors import ApiError, SetupError, UserError
from core.ids import global_id, key_of
from core.settings import Settings
from core.text import clean, one_line
from datasources.accounts.tables import (
    NAME_LENGTH,
    USERS,
    AccountStatus,
    PlatformRole,
    User,
    UserKind,
)
from datasources.admin.tables import AdminAction
from datasources.services import open_services
from resolvers.accounts import profile, tokens
from resolvers.admin import audit
from resolvers.context import Context, as_operator


def checked_names(names: Sequence[str]) -> list[str]:
    checked = []
    for name in names:
        try:
            checked.append(clean(name, most=NAME_LENGTH, form=one_line))
        except UserError as error:
            raise SetupError(f"the name {name[:60]!r} is not allowed: {error.message}") from None
    return checked


async def create_accounts(
    settings: Settings, names: Sequence[str], role: str | None
) -> list[dict[str, str]]:
    accounts = []
    async with open_services(settings) as services, as_operator(services) as ctx:
        for name in names:
            user = await profile.create_account(ctx, name, PlatformRole(role) if role else None)
            changes = {"role": (None, user.role)} if user.role else None
            await audit.record(ctx, AdminAction.USER_CREATED, user, changes=changes)
            accounts.append(await _with_token(ctx, user))
    return accounts


def checked_user_id(text: str) -> UUID:
    try:
        return key_of("User", text.strip())
    except ApiError:
        raise SetupError(f"{text[:60]!r} is not a user's id, which starts with User_") from None


async def token_for(settings: Settings, user_id: UUID) -> dict[str, str]:
    name = global_id("User", user_id)
    async with open_services(settings) as services, as_operator(services) as ctx:
        user = await ctx.locked(USERS, user_id)
        if user is None:
            raise SetupError(f"there is no user {name}")
        if user.status is not AccountStatus.ACTIVE:
            raise SetupError(f"{name} is {user.status.lower()}")
        if user.kind is UserKind.GUEST:
            raise SetupError(f"{name} is a guest of one group, and has no account to sign in to")
        account = await _with_token(ctx, user)
        await audit.record(ctx, AdminAction.USER_TOKEN_ISSUED, user)
    return account


async def _with_token(ctx: Context, user: User) -> dict[str, str]:
    token = (await tokens.issue(ctx, user, label="command line")).token
    return {"name": user.display_name, "id": global_id("User", user.id), "token": token}
