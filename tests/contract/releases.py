"""Holds the schema to that of every release. `scripts/diff-release` runs this file."""

import sys
import tomllib
from pathlib import Path

from core.errors import SetupError
from gateway.contract.diff import Level, changes
from gateway.contract.sdl import read_schema, read_text

KEPT = Path("tests/operating/kept")
ALLOWED = KEPT / "allowed-changes.toml"
FIRST_RELEASE = "0.1.0"

_RULES = {"RULE_ADDED", "RULE_CHANGED", "RULE_REMOVED", "RULE_REDEFINED"}
_EXCUSABLE = _RULES | {"RATE_TIGHTENED", "COST_RAISED"}
# These are only dangerous to `moim schema diff`, but they change what an old request does.
_DEFAULTS = {"ARG_DEFAULT_VALUE_CHANGE", "INPUT_FIELD_DEFAULT_VALUE_CHANGE"}


def problems(root):
    """A line for each break that is not allowed, and for each entry that allows nothing."""
    allowed, current = _allowed(root / ALLOWED), read_schema(root / "schema.graphql")
    found, matched = [], set()
    for release in releases(root):
        released = root / KEPT / f"{release}.graphql"
        if not released.exists():
            raise SetupError(f"release {release} has lost its schema, {released}")
        for change in changes(read_schema(released), current):
            if change.level is not Level.BREAKING and change.kind not in _RULES | _DEFAULTS:
                continue
            if change.message not in allowed:
                found.append(f"Since {release}: {change.message}")
                continue
            matched.add(change.message)
            if change.kind not in _EXCUSABLE:
                found.append(f"Since {release}, and no entry can allow it: {change.message}")
    return found + [f"Allowed, but not a break: {one}" for one in allowed if one not in matched]


def releases(root):
    """A backup counts too, so that deleting a kept schema cannot turn its check off."""
    files = [*(root / KEPT).glob("*.graphql"), *(root / KEPT).glob("*.zip")]
    return sorted({FIRST_RELEASE, *(file.stem for file in files)})


def _allowed(path):
    try:
        listed = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"{path} is not TOML: {error}") from error
    entries, allowed = listed.pop("allowed", []), []
    if listed or not isinstance(entries, list):
        raise SetupError(f"{path} may hold only [[allowed]] entries")
    for number, entry in enumerate(entries, 1):
        match entry:
            case {"change": str(change), "reason": str(reason), **rest} if (
                reason.strip() and not rest
            ):
                if change in allowed:
                    raise SetupError(f"{path}: entry {number} repeats an earlier one")
                allowed.append(change)
            case _:
                raise SetupError(f"{path}: entry {number} must have just a change and a reason")
    return allowed


def main(root):
    try:
        found = problems(root)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 2
    if found:
        advice = f"Add and deprecate. A changed rule or limit needs its reason in {ALLOWED}."
        print(*found, advice, sep="\n")
        return 1
    print(f"schema.graphql breaks no release: {', '.join(releases(root))}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(Path()))
