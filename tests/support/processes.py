"""The `moim` command in real processes."""

import asyncio
import inspect
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import partial

import psutil

from tests.support.client import Endpoint
from tests.support.forking import Forked

# Only bounds a failing test. No test measures speed.
PATIENCE = 90


async def until(condition):
    """Polls a plain or async function, and gives its first true value."""
    async with asyncio.timeout(PATIENCE):
        while True:
            value = condition()
            if value := await value if inspect.isawaitable(value) else value:
                return value
            await asyncio.sleep(0.02)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def kill(processes):
    """Freezes all first, so that none sees another die and tidies up."""
    for act in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                act(process)


def _as_from_a_terminal():
    """A child inherits ignored signals: SIGINT when run with `&`, and SIGHUP under nohup."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def _spawned(arguments, python=sys.executable, **options):
    command = [python, "-P", "-m", "gateway", *arguments]
    return subprocess.Popen(
        command, start_new_session=True, preexec_fn=_as_from_a_terminal, **options
    )


class Command:
    def __init__(self, stack, launch):
        self._stack = stack
        self._files = [stack.enter_context(tempfile.NamedTemporaryFile()) for _ in range(2)]  # noqa: SIM115
        self.process = launch(stdout=self._files[0], stderr=self._files[1])
        self._seen = set()
        with suppress(psutil.NoSuchProcess):
            self._seen.add(psutil.Process(self.process.pid))
        stack.callback(self._end)

    @property
    def stdout(self):
        return os.pread(self._files[0].fileno(), 1 << 24, 0).decode()

    @property
    def stderr(self):
        return os.pread(self._files[1].fileno(), 1 << 24, 0).decode()

    def family(self):
        """The live processes among this one and all that it was ever seen to have started."""
        with suppress(psutil.NoSuchProcess):
            if self.process.poll() is None:
                self._seen.update(psutil.Process(self.process.pid).children(recursive=True))
        return [process for process in self._seen if alive(process)]

    def children(self, word):
        """Its direct children whose program or module is named `word`."""
        found = []
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.NoSuchProcess):
                if alive(child) and (child.name() == word or word in child.cmdline()):
                    found.append(child)
        return found

    async def printed(self, pattern):
        await until(lambda: re.search(pattern, self.stdout) or self.process.poll() is not None)
        assert self.process.poll() is None, self.stderr
        return re.search(pattern, self.stdout)

    async def endpoint(self):
        address = await self.printed(r"Moim is serving (http://\S+)/graphql\n")
        return Endpoint(address[1], self._stack)

    async def status(self):
        await until(lambda: self.process.poll() is not None)
        return self.process.returncode

    async def output(self):
        """What a command that must work quietly printed."""
        assert (await self.status(), self.stderr) == (0, "")
        return self.stdout

    async def records(self):
        return [json.loads(line) for line in (await self.output()).splitlines()]

    async def error(self):
        """The one line that a command that must fail printed."""
        assert await self.status() > 0
        assert self.stdout == ""
        assert re.fullmatch(r"moim: .+\n", self.stderr), self.stderr
        return self.stderr

    async def stop(self, number):
        """Signals its process group, as a terminal does. It must leave quietly, and last."""
        self.family()
        os.killpg(self.process.pid, number)
        status = await self.status()
        assert self.stderr == ""
        assert self.family() == []
        return status

    def _end(self):
        self.family()
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(PATIENCE)
        kill(self.family())
        self.process.wait()


@asynccontextmanager
async def commands(folder):
    """Gives `run(*arguments, env=...)`, which starts `moim` in `folder`.

    It is forked with its imports done. With `cold=True` it gets a new interpreter, and also takes
    `python` and the options of Popen.
    """
    plain = {name: value for name, value in os.environ.items() if not name.startswith("MOIM_")}
    plain.pop("PYTHONDONTWRITEBYTECODE", None)
    async with AsyncExitStack() as stack:

        def run(*arguments, env=None, cold=False, **options):
            options = {"env": plain | (env or {}), "cwd": folder} | options
            launch = _spawned if cold else Forked
            return Command(stack, partial(launch, list(map(str, arguments)), **options))

        yield run
