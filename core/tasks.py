"""Stopping background tasks."""

import asyncio
from collections.abc import Iterable
from typing import Any


async def stop_all(tasks: Iterable["asyncio.Task[Any]"]) -> None:
    """Cancels again and again, because `wait_for` can swallow a cancellation on Python 3.11."""
    pending = set(tasks)
    while pending:
        for task in pending:
            task.cancel()
        _, pending = await asyncio.wait(pending, timeout=0.1)
