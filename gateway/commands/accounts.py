"""`moim user`."""

import asyncio
import sys
from enum import StrEnum
from typing import Annotated

import orjson
import typer

from gateway.commands.common import Command, Commands, Data, Group, settings_from


class Role(StrEnum):
    SUPER_ADMIN = "super_admin"
    ADMIN = "admin"
    MODERATOR = "moderator"


def create_users(
    names: Annotated[list[str], typer.Argument(help="A display name for each account.")],
    role: Annotated[
        Role | None, typer.Option(case_sensitive=False, help="A platform role.")
    ] = None,
    data: Data = None,
) -> None:
    """Make accounts. Prints a JSON line with the name, id and token of each."""
    from gateway.operating.accounts import checked_names, create_accounts
    from gateway.ready import ready_settings

    names = checked_names(names)
    with ready_settings(settings_from(data=data)) as settings:
        for account in asyncio.run(create_accounts(settings, names, role.name if role else None)):
            sys.stdout.buffer.write(orjson.dumps(account) + b"\n")


def issue_token(
    user_id: Annotated[str, typer.Argument(metavar="ID", help="The account's id: User_...")],
    data: Data = None,
) -> None:
    """Issue a token for an account, and record that in the audit log. Prints a JSON line."""
    from gateway.operating.accounts import checked_user_id, token_for
    from gateway.ready import ready_settings

    key = checked_user_id(user_id)
    with ready_settings(settings_from(data=data)) as settings:
        sys.stdout.buffer.write(orjson.dumps(asyncio.run(token_for(settings, key))) + b"\n")


COMMANDS: Commands = [
    Group("user", "Manage accounts."),
    Command("user create", create_users),
    Command("user token", issue_token),
]
