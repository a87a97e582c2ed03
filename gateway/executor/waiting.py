"""Results that are usually ready at once. Only those that are not cost a coroutine or a task."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from datasources.reads import Reads

Soon = list[Any] | Coroutine[Any, Any, list[Any]]


async def ready(soon: Soon) -> list[Any]:
    return soon if isinstance(soon, list) else await soon


def then(soon: Soon, finish: Callable[[list[Any]], list[Any]]) -> Soon:
    async def later(waiting: Any) -> list[Any]:
        return finish(await waiting)

    return finish(soon) if isinstance(soon, list) else later(soon)


def together(reads: Reads, parts: list[Any]) -> Soon:
    """The value of each of `parts`. Those that wait run side by side, and share batches."""
    waiting = [index for index, part in enumerate(parts) if not isinstance(part, list)]

    async def later() -> list[Any]:
        if len(waiting) == 1:
            parts[waiting[0]] = await parts[waiting[0]]
            return parts
        with reads.joining():
            done = await asyncio.gather(*[parts[index] for index in waiting])
        for index, value in zip(waiting, done, strict=True):
            parts[index] = value
        return parts

    return later() if waiting else parts
