import argparse
import asyncio
import importlib
import pkgutil
import resource
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import psutil
import uvloop

import benchmarks
from benchmarks import growth, neighbours, peers
from benchmarks.neighbours.stage import Scenario
from benchmarks.rig import CONTENDERS, Rig, hardware
from benchmarks.work import DASHBOARD, NAMES, Work
from core.settings import Settings
from datasources.embedded.servers import running_servers

_CACHE = Path(__file__).parents[1] / "build/bench"
_WORKLOADS: dict[str, Iterable[Work | Scenario]] = {
    "peers": peers.TARGETS,
    "growth": growth.TARGETS,
    "study": [DASHBOARD],
    "neighbours": neighbours.scenarios(),
}
_NAMES = [*NAMES, *(one.name for one in _WORKLOADS["neighbours"])]


def parts() -> dict[str, Any]:
    names = [one.name for one in pkgutil.iter_modules(benchmarks.__path__) if one.name[0] != "_"]
    modules = {name: importlib.import_module(f"benchmarks.{name}") for name in names}
    return {name: module.measure for name, module in modules.items() if hasattr(module, "measure")}


async def run(rig: Rig, chosen: list[Any]) -> None:
    for measure in chosen:
        await measure(rig)


def some_of(names: Sequence[str]) -> Callable[[str], list[str]]:
    def parse(given: str) -> list[str]:
        if unknown := set(given.split(",")) - set(names):
            raise argparse.ArgumentTypeError(f"{unknown.pop()} is not one of {', '.join(names)}")
        return given.split(",")

    return parse


def positive(given: str) -> int:
    if int(given) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(given)


def options(known: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    add = parser.add_argument
    add("parts", nargs="*", help=f"Some of: {', '.join(known)}. Default: all.")
    add("--only", type=some_of(_NAMES), default=[], help=f"Some of: {', '.join(_NAMES)}.")
    add(
        "--against",
        type=some_of([*CONTENDERS, "none"]),
        default=CONTENDERS,
        help=f"For `peers`, some of: {', '.join(CONTENDERS)}. Or none. Default: all.",
    )
    add("--seconds", type=positive, default=2, help="The length of one run.")
    add("--runs", type=positive, default=3, help="The median of these is shown.")
    add("--cache", action="store_true", help="Keep the data in build/bench for the next time.")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(known):
        parser.error(f"there is no part named {unknown.pop()}")
    given.parts = given.parts or (list(_WORKLOADS) if given.only else known)
    offered = {work.name for part in given.parts for work in _WORKLOADS.get(part, ())}
    if absent := set(given.only) - offered:
        parser.error(f"{absent.pop()} is not measured in {' or '.join(given.parts)}")
    return given


def main() -> None:
    known = parts()
    given = options(list(known))
    if not shutil.which("wrk"):
        sys.exit("The benchmarks need wrk. Install it with your system's package manager.")
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 10_000), most))  # For the sockets.
    print(hardware())
    psutil.cpu_times_percent()  # Starts its count.
    with tempfile.TemporaryDirectory() as folder:
        # URLs from the environment are ignored: a benchmark must never fill someone's database.
        own = Settings(
            data=_CACHE if given.cache else Path(folder, "data"), database_url=None, redis_url=None
        )
        with (
            running_servers(own) as settings,
            asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner,
        ):
            rig = Rig(settings, Path(folder), given.seconds, given.runs, given.only, given.against)
            runner.run(run(rig, [known[name] for name in given.parts]))
    print(f"\n{len(rig.missed)} of {rig.targets} targets missed.", *rig.missed, sep="\n  ")
    if stolen := getattr(psutil.cpu_times_percent(), "steal", 0):
        print(f"The host kept {stolen:.0f}% of the cores' time for others.")
    sys.exit(1 if rig.missed else 0)


main()
