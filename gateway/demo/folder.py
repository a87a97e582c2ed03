"""A demo as other commands find it: its `demo.json` and its database."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import orjson

from core.errors import SetupError

if TYPE_CHECKING:
    from core.settings import Settings
    from datasources.snapshots import Snapshots

VISITOR = "visitor"


class Demo(NamedTuple):
    tokens: dict[str, str | None]
    """Each persona's token. The visitor has none."""
    ids: dict[str, str]


def read_demo(data: Path) -> Demo:
    path = data / "demo.json"
    try:
        saved = orjson.loads(path.read_bytes())
        return Demo({VISITOR: None, **saved["tokens"]}, dict(saved["ids"]))
    except (OSError, ValueError, LookupError, TypeError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        advice = "Give --data the folder of `moim serve --demo`."
        raise SetupError(f"cannot read {path}: {cause}. {advice}") from error


@contextmanager
def demo_servers(settings: "Settings") -> Iterator["Settings"]:
    """Migrates nothing, and makes no database where there is none."""
    from datasources.embedded.servers import running_servers

    if not settings.database_url and not (settings.data / "demo.json").exists():
        raise SetupError(f"{settings.data} does not hold a demo, so nothing was changed")
    with running_servers(settings) as running:
        yield running


@asynccontextmanager
async def open_snapshots(settings: "Settings") -> AsyncIterator["Snapshots"]:
    from datasources.snapshots import Snapshots

    async with Snapshots.open(str(settings.database_url), str(settings.redis_url)) as snapshots:
        yield snapshots


async def reset(settings: "Settings") -> None:
    from datasources.snapshots import ORIGINAL

    async with open_snapshots(settings) as snapshots:
        await snapshots.restore(ORIGINAL)
        await snapshots.forget()
