"""The `moim` command. Each command imports what it needs, so that the light ones start quickly."""

import signal
import sys
from typing import Annotated, Any, NoReturn

import typer

from core.areas import Areas, listed_in, load_areas, parts_of
from core.errors import ApiError, SetupError, UserError
from gateway.commands import contract, demo, importing, operating, serving, tasks
from gateway.commands.common import Command, Commands, Group
from gateway.tuning import tune_process

_SHARED: Commands = [
    *serving.COMMANDS,
    *operating.COMMANDS,
    *tasks.COMMANDS,
    *contract.COMMANDS,
    *demo.COMMANDS,
    Group("import", "Import files."),
    *importing.COMMANDS,
    Group("import check", "Print a file's rows as they would be read, one JSON object a line."),
]
_OPTIONS: dict[str, Any] = {"no_args_is_help": True, "rich_markup_mode": None}


def build_app(areas: Areas) -> typer.Typer:
    """An area that is turned off keeps its commands, since its data stays."""
    declared = [*_SHARED, *parts_of(areas.installed, lambda area: area.commands)]
    helps = {one.words: one.help for one in declared if isinstance(one, Group)}
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, **_OPTIONS)
    app.callback()(_moim)
    groups, taken = {"": app}, set[str]()

    def group(words: str) -> typer.Typer:
        if words not in groups:
            parent, _, name = words.rpartition(" ")
            groups[words] = typer.Typer(help=helps.get(words), **_OPTIONS)
            group(parent).add_typer(groups[words], name=name)
        return groups[words]

    for one in declared:
        if isinstance(one, Command):
            parent, _, name = one.words.rpartition(" ")
            group(parent).command(name)(one.run)
            if twice := {one.words} & taken or (taken | {one.words}) & groups.keys():
                raise SetupError(f"two commands are named `moim {min(twice)}`")
            taken.add(one.words)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("moim", version("moim-gateway"))
        raise typer.Exit


def _moim(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version and exit.", callback=_print_version),
    ] = False,
) -> None:
    """A GraphQL gateway for community and learning apps."""


def _fail(message: str, status: int) -> NoReturn:
    print("moim:", *message.split(), file=sys.stderr)
    sys.exit(status)


def main() -> None:
    tune_process()
    # A command that is cut short must not look as if it had finished.
    serving.exit_when_told(128 + signal.SIGTERM)
    try:
        # The version is what a bug report needs most when an extra area will not load.
        packages = () if sys.argv[1:] == ["--version"] else listed_in("MOIM_EXTRA_AREAS")
        app = build_app(load_areas((), packages))
        sys.exit(app(prog_name="moim", standalone_mode=False))
    except (SetupError, ApiError, UserError) as error:
        _fail(str(error), 1)
    except typer.TyperException as error:
        message = error.format_message()
        if not message.startswith("Usage:"):
            _fail(message, error.exit_code)
        print(message, file=sys.stderr)
        sys.exit(error.exit_code)
    except typer.Abort:
        sys.exit(130)
