import argparse
import asyncio
import secrets
import sys
import tempfile
from pathlib import Path

from tests.faults.breakages import BREAKAGES
from tests.faults.faults import Faults
from tests.faults.run import run


def read_options():
    parser = argparse.ArgumentParser("scripts/faults", description=sys.modules[__package__].__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=secrets.randbelow(10**6), help="Default: a random one.")
    add("--seconds", type=int, default=60, help="The last round of faults begins within this time.")
    add("--only", nargs="+", choices=Faults.NAMES, default=Faults.NAMES, help="These faults alone.")
    add(
        "--break",
        dest="breakages",
        nargs="+",
        choices=BREAKAGES,
        default=[],
        help="Break Moim on purpose. The run then succeeds only if each breakage is caught.",
    )
    options = parser.parse_args()
    if not 0 <= options.seconds <= 1_800:
        parser.error("--seconds: must be from 0 to 1800")
    return options


def main():
    options = read_options()
    print(f"Seed {options.seed}.", flush=True)
    with tempfile.TemporaryDirectory(prefix="moim-faults-") as folder:
        given = (options.seed, options.seconds, options.only, options.breakages)
        findings = asyncio.run(run(Path(folder), *given))
    findings.print()
    failed = findings.failed()
    if not options.breakages:
        return bool(failed)
    missed = [name for name in options.breakages if BREAKAGES[name][1] not in failed]
    print(f"NOT CAUGHT: {', '.join(missed)}." if missed else "Each breakage was caught.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
