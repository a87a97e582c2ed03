"""docs/settings.md names every command and setting."""

import re

import typer

from core.settings import Settings
from gateway.operating.keys import variable
from tests.support.commands import app
from tests.support.manual import DOCS, page


def commands(group, prefix):
    for name, command in group.commands.items():
        path = f"{prefix} {name}"
        yield from commands(command, path) if hasattr(command, "commands") else [path]


def test_every_command_is_listed():
    rows = "".join(re.findall(r"^\| `moim .+", page("settings"), re.MULTILINE))
    every = list(commands(typer.main.get_command(app), "moim"))
    assert "moim keys reseal" in every
    assert [one for one in every if f"`{one}" not in rows] == []


def test_every_setting_is_named():
    named = set(re.findall(r"`(MOIM_\w+)`", page("settings")))
    assert named == set(map(variable, type(Settings()).model_fields))


def shown(default):
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    return "none" if default in (None, (), []) else f"`{default}`"


def test_the_docs_list_every_setting_with_its_default():
    pages = "\n".join(path.read_text("utf-8") for path in DOCS.glob("*.md"))
    rows = re.findall(r"^\| `(MOIM_\w+)` \| (.+?) \| \S.+ \|$", pages, re.MULTILINE)
    assert dict(rows) == {
        variable(name): shown(field.default)
        for name, field in type(Settings()).model_fields.items()
    }
