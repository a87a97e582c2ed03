"""Fills an empty database, and keeps `demo.json` holding tokens that work."""

import os
import shlex
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import UUID

import orjson

from core.areas import parts_of
from core.errors import ApiError, SetupError
from core.settings import Settings
from datasources import installation, snapshots
from datasources.accounts.queries import has_users
from datasources.accounts.tables import USERS, AccountStatus
from datasources.database import lock
from datasources.embedded.servers import private_folder
from datasources.services import open_services
from datasources.snapshot_upgrade import upgrade_original
from gateway.demo.cast import Cast
from permissions.viewer import identify, token_digest
from resolvers.accounts import tokens
from resolvers.context import Context, as_operator

_EXAMPLE = (
    "{ viewer { spaces(first: 1) { nodes {"
    " name messages(last: 3) { nodes { senderName content } } } } } }"
)


async def prepare_demo(settings: Settings, url: str) -> list[str]:
    """Returns the lines to print."""
    path = private_folder(settings.data) / "demo.json"
    await upgrade_original(str(settings.database_url), settings.loaded_areas())
    async with open_services(settings) as services, as_operator(services) as ctx:
        await lock(ctx.db, "demo")
        demo = await installation.get(ctx.db, "demo")
        if demo is None:
            if await has_users(ctx.db):
                return ["The database already has users, so no demo data was added."]
            demo = await installation.set_default(ctx.db, "demo", await _fill(ctx))
            await snapshots.keep_original(ctx.db)
        saved = _saved_tokens(path)
        working = {
            persona: await _token(ctx, saved.get(persona), *holder)
            for persona, holder in sorted(demo["personas"].items())
        }
        digests = [token_digest(token) for token in working.values()]
        await snapshots.note_start(ctx.db, digests, services.store.prefix)
    _write(path, {"tokens": working, "ids": demo["ids"]})
    curl = [
        *("curl", "-sS", url, "-H", f"Authorization: Bearer {working['space-participant']}"),
        *("-H", "Content-Type: application/json", "-d", orjson.dumps({"query": _EXAMPLE}).decode()),
    ]
    return [f"The demo data is made up. Tokens and ids: {path}", "Try:", f"  {shlex.join(curl)}"]


async def _fill(ctx: Context) -> dict[str, Any]:
    cast = Cast(ctx)
    for fill in parts_of(ctx.services.areas.served, lambda area: area.demo):
        await fill(cast)
    return {"personas": cast.personas, "ids": cast.ids}


async def _token(ctx: Context, saved: str | None, user_id: str, scope_id: str | None) -> str:
    """The saved token while it works, else a new one."""
    with suppress(ApiError):
        if saved and (await identify(ctx.reads, token_digest(saved))).user_id == UUID(user_id):
            return saved
    user = await ctx.reads.one(USERS.by_id, UUID(user_id))
    assert user
    if user.status is not AccountStatus.ACTIVE:
        return saved or ""  # Someone trying the demo has suspended or deleted this persona.
    scope = UUID(scope_id) if scope_id else None
    return (await tokens.issue(ctx, user, label="demo", scope_id=scope)).token


def _saved_tokens(path: Path) -> dict[str, str]:
    try:
        return {
            name: str(token) for name, token in orjson.loads(path.read_bytes())["tokens"].items()
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


def _write(path: Path, content: dict[str, Any]) -> None:
    try:
        descriptor, draft = tempfile.mkstemp(dir=path.parent)  # Mode 600 from the start.
        with os.fdopen(descriptor, "wb") as file:
            file.write(orjson.dumps(content, option=orjson.OPT_INDENT_2))
        Path(draft).replace(path)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror}") from error
