"""Converts pictures within a budget of memory, with callers taking turns."""

import asyncio
from importlib import import_module
from typing import IO, TYPE_CHECKING

from core.errors import Reason, bad_input
from core.threads import Threads
from core.turns import Turns
from datasources.services import Services
from resolvers.context import Context
from resolvers.files.quotas import group_of

if TYPE_CHECKING:
    from datasources.files.images import Converted


class Converter:
    """A process has one: `services.part(Converter)`."""

    def __init__(self, services: Services) -> None:
        self._most_pixels = services.settings.max_image_pixels
        self._budget = services.settings.image_memory_bytes
        self._threads = Threads(2, "images")
        self._memory = Turns(self._budget)
        self.users = Turns(1)
        """Only lines up each user's own pictures: its turns take nothing."""

    async def convert(self, ctx: Context, file: IO[bytes]) -> "Converted":
        """If it is cancelled, the work stops at its next step."""
        # A group's guests share one turn, or a hundred new ones would get a hundred.
        who, task = group_of(ctx.viewer) or ctx.user_id, asyncio.current_task()
        assert task
        async with self.users.take(ctx.user_id, 0):
            # Pillow is loaded by the first picture.
            images = await asyncio.to_thread(import_module, "datasources.files.images")
            needed = await self._threads.run(who, images.memory_needed, file, self._most_pixels)
            if needed > self._budget:
                raise bad_input(
                    Reason(
                        "IMAGE_NEEDS_TOO_MUCH_MEMORY",
                        "The image is too large in this format. Make it smaller, or send a JPEG.",
                    )
                )
            async with self._memory.take(who, needed):
                converted: Converted = await self._threads.run(
                    who, images.convert, file, self._most_pixels, lambda: not task.cancelling()
                )
        return converted

    async def aclose(self) -> None:
        await self._threads.aclose()
