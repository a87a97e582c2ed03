"""A backlog in the job queue."""

import asyncio
import sys
import time

from benchmarks import data, databases
from benchmarks.neighbours.stage import Stage, scenario
from benchmarks.sets.writings import EMPTY_CLASSES, SIZE

_SAVE = "mutation($text: String) { createWriting(input: {content: $text}) { writing { id } } }"
_SENTENCE = "하얀 눈을 밟으니 뽀드득 소리가 나서 기뻤다. "
_WRITINGS = 40
_ANALYSED = "SELECT count(*) FROM writing_analyses"


@scenario("long-writings", EMPTY_CLASSES)
async def long_writings(stage: Stage) -> None:
    """A student saves 40 writings of 48,000 characters, and then one in another class saves"""
    runner = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "gateway", "jobs"),
        env=stage.rig.environment(stage.url),
        stdout=asyncio.subprocess.DEVNULL,
    )
    saved = asyncio.Event()

    async def abuse() -> None:
        for number in range(_WRITINGS):
            await stage.ask(data.token(0), _SAVE, text=f"{number} {_SENTENCE * 1_800}")
        saved.set()
        await asyncio.Event().wait()

    async def neighbour() -> tuple[float, int]:
        await saved.wait()
        before = await databases.fetch(stage.url, _ANALYSED)
        seconds = await _analysed(stage, SIZE + 1)
        return seconds, await databases.fetch(stage.url, _ANALYSED) - before - 1

    try:
        await _analysed(stage, SIZE)  # The first loads the analyser.
        waiting = asyncio.create_task(neighbour())
        await stage.during(abuse, expect={"ok"})
        saved.set()
        seconds, ahead = await waiting
    finally:
        runner.kill()  # Stopping would wait for the backlog's running tasks.
        await runner.wait()
    label = f"long-writings: analyses that ended while the other waited {seconds:.1f} s"
    stage.rig.at_most(label, ahead, _WRITINGS / 8)


async def _analysed(stage: Stage, student: int) -> float:
    """The seconds from saving a short writing to its analysis."""
    began = time.monotonic()
    await stage.server.ask(data.token(student), {"query": _SAVE, "variables": {"text": _SENTENCE}})
    own = f"{_ANALYSED} JOIN writings USING (id) WHERE student_id = $1"
    async with asyncio.timeout(120):
        while not await databases.fetch(stage.url, own, data.key("Student", student)):
            await asyncio.sleep(0.1)
    return time.monotonic() - began
