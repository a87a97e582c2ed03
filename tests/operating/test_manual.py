"""docs/settings.md names every command and setting."""

import re

import typer

from core.settings import Settings
from gateway.cli import app
from gateway.operating.keys import variable
from tests.support.manual import page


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
    assert named == set(map(variable, Settings.model_fields))
