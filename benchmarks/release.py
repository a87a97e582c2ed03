"""The release's code, taken from git history. It runs on today's libraries.

As a script, `release.py FOLDER ARGUMENTS` is the `moim` command of the code in that folder.
"""

import importlib.util
import runpy
import subprocess
import sys
from pathlib import Path

COMMIT = "c510ecf"
REVISION = "0007"
_ROOT = Path(__file__).resolve().parents[1]
_PACKAGES = ("core", "datasources", "gateway", "permissions", "resolvers", "schema")


def command(folder: Path) -> list[str]:
    """The release's `moim`. Its code is put into `folder` at the first use."""
    if not folder.exists():
        archive = ["git", "-C", str(_ROOT), "archive", COMMIT, *_PACKAGES, "schema.graphql"]
        try:
            packed = subprocess.run(archive, check=True, capture_output=True).stdout
        except (OSError, subprocess.CalledProcessError):
            sys.exit(
                f"The benchmarks need git, and the release's commit {COMMIT} in this checkout's"
                " history. Run them in a full clone, or run `git fetch --unshallow`."
            )
        folder.mkdir()
        subprocess.run(["tar", "-x", "-C", str(folder)], input=packed, check=True)
    return [sys.executable, "-P", __file__, str(folder)]


def _run(folder: Path) -> None:
    # The editable install puts today's code on the path.
    sys.path[:] = [str(folder), *(one for one in sys.path if Path(one).resolve() != _ROOT)]
    for name in _PACKAGES:
        spec = importlib.util.find_spec(name)
        if spec is None or spec.origin != str(folder / name / "__init__.py"):
            sys.exit(f"The release would import `{name}` from {spec and spec.origin}.")
    runpy.run_module("gateway", run_name="__main__")


if __name__ == "__main__":
    _run(Path(sys.argv.pop(1)))
