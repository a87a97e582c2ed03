"""`moim user create`."""

from collections.abc import Sequence

from core.errors import SetupError, UserError
from core.ids import global_id
from core.settings import Settings
from core.text import clean, one_line
from datasources.accounts.tables import NAME_LENGTH, PlatformRole
from datasources.admin.tables import AdminAction
from datasources.services import open_services
from resolvers.accounts import profile, tokens
from resolvers.admin import audit
from resolvers.context import as_operator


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
            token = (await tokens.issue(ctx, user, label="command line")).token
            accounts.append({"name": name, "id": global_id("User", user.id), "token": token})
    return accounts
