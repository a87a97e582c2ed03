"""`moim schema` and `moim contract`."""

import asyncio
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import orjson
import typer

from core.errors import SetupError
from gateway.commands.common import Command, Commands, Data, Group
from gateway.contract import printing

_SCHEMA = Path("schema.graphql")
Schema = Annotated[Path, typer.Option(help="The schema, with its directives.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def print_schema() -> None:
    """Print the schema with its directives."""
    from gateway.policy.startup import schema_text

    sys.stdout.buffer.write(schema_text().encode())


def print_subgraph() -> None:
    """Print the schema as a federation gateway composes it."""
    from gateway.policy.startup import load_api
    from schema.subgraph_sdl import subgraph_sdl

    sys.stdout.buffer.write(subgraph_sdl(load_api().schema).encode())


def check_schema(path: Annotated[Path, typer.Argument()] = _SCHEMA) -> None:
    """Fail if the policy has a hole, or if the file differs from the schema."""
    from gateway.policy.startup import schema_text

    try:
        saved = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise SetupError(f"cannot read {path}: {error}") from error
    if saved != schema_text():
        raise SetupError(f"{path} is stale; run: moim schema print > {path}")
    print(f"{path} is up to date.")


def diff(
    old: Annotated[str, typer.Argument(help="A file, a git ref, or REF:PATH.")],
    new: Annotated[str, typer.Argument(help="The same.")] = str(_SCHEMA),
    strict: Annotated[bool, typer.Option("--strict", help="Dangerous changes fail too.")] = False,
    json: Json = False,
) -> None:
    """List the changes of shape and policy. Fails if one is breaking."""
    from gateway.contract.diff import Level, changes
    from gateway.contract.sdl import read_version

    with _able_to_run(json):
        found = changes(read_version(old), read_version(new))
    failing = (Level.BREAKING, Level.DANGEROUS) if strict else (Level.BREAKING,)
    passed = not any(change.level in failing for change in found)
    _finish(passed, {"changes": found} if json else printing.diff_lines(found))


def access(schema: Schema = _SCHEMA) -> None:
    """Print who may call what, as Markdown."""
    from gateway.contract.access_page import access_page
    from gateway.contract.sdl import read_schema

    sys.stdout.buffer.write(access_page(read_schema(schema)).encode())


def errors(
    check: Annotated[bool, typer.Option("--check", help="Look for missing translations.")] = False,
) -> None:
    """Print the reasons of errors as Markdown, with those of the extra areas."""
    from core.areas import areas_from_environment, listed_in
    from core.languages import LOCALES
    from gateway.contract.reasons import PACKAGES, Sources
    from gateway.contract.reasons_page import reasons_page

    packages = tuple(dict.fromkeys(listed_in("MOIM_EXTRA_AREAS")))
    folders = [LOCALES, *(area.locales for area in areas_from_environment().extra)]
    if not check:
        sys.stdout.buffer.write(reasons_page(Sources((*PACKAGES, *packages))).encode())
        return
    problems = []
    for own, folder in zip([PACKAGES, *([one] for one in packages)], folders, strict=True):
        sources = Sources(own)
        problems += [*sources.problems, *(sources.catalogue_problems(folder) if folder else ())]
    _finish(not problems, problems or ["Every message has a reason and its translations."])


def check(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, of GraphQL or scripts.")],
    schema: Schema = _SCHEMA,
    variables: Annotated[Path | None, typer.Option(help="A JSON object of values.")] = None,
    persona: Annotated[str | None, typer.Option("--as", help="Run queries as a persona.")] = None,
    url: Annotated[str, typer.Option(help="The demo, for --as.")] = "http://127.0.0.1:8000/graphql",
    data: Data = None,
    strict: Annotated[bool, typer.Option("--strict", help="Warnings and denials fail.")] = False,
    json: Json = False,
) -> None:
    """Validate a frontend's operations, and give the cost and the rules of each."""
    from core.settings import load_settings
    from gateway.contract.check import check
    from gateway.contract.documents import read_documents, read_variables
    from gateway.contract.sdl import read_schema

    with _able_to_run(json):
        settings, given = load_settings(data=data), read_variables(variables) if variables else {}
        documents, parsed = read_documents(paths, but=schema), read_schema(schema)
        report = check(parsed, documents, settings, given)
        if persona is not None:
            from gateway.contract.trial import run_as
            from gateway.demo.folder import read_demo

            asyncio.run(run_as(parsed, report, url, read_demo(settings.data), persona, given))
    passed = not any(strict or one.severity == "error" for one in report.findings)
    passed &= not (strict and any(one.denied for one in report.operations))
    _finish(passed, vars(report) if json else printing.check_lines(report, persona))


def verify(
    url: Annotated[str, typer.Argument(help="The server's address.")],
    schema: Schema = _SCHEMA,
    data: Data = None,
    schema_only: Annotated[
        bool, typer.Option("--schema-only", help="For a server that is not a demo.")
    ] = False,
    matrix: Annotated[Path | None, typer.Option(help="A folder. Default: the areas' own.")] = None,
    only: Annotated[
        list[str] | None, typer.Option(help="Just the rows of this field, id, rule or file.")
    ] = None,
    json: Json = False,
) -> None:
    """Compare a server's schema with the file, and try a demo against the access matrix."""
    from core.settings import load_settings
    from gateway.contract.matrix import COMMITTED, read_matrix
    from gateway.contract.sdl import read_schema, read_text
    from gateway.contract.verify import compare_schema, try_matrix
    from gateway.demo.folder import demo_servers, read_demo

    with _able_to_run(json):
        parsed = read_schema(schema)
        verdict = asyncio.run(compare_schema(url, parsed, read_text(schema)))
        if verdict.passed and not schema_only:
            settings = load_settings(data=data)
            extra = [
                one.access_matrix for one in settings.loaded_areas().extra if one.access_matrix
            ]
            rows = read_matrix(matrix) if matrix else read_matrix(COMMITTED, *extra)
            demo = read_demo(settings.data)
            with demo_servers(settings) as running:
                verdict = asyncio.run(try_matrix(url, parsed, running, demo, rows, only or ()))
    _finish(verdict.passed, vars(verdict) if json else printing.verify_lines(verdict, str(schema)))


@contextmanager
def _able_to_run(json: bool) -> Iterator[None]:
    """Status 1 is for what a check finds, so one that cannot run has another."""
    try:
        yield
    except SetupError as error:
        print("moim:", *str(error).split(), file=sys.stderr)
        if json:
            _write_json({"passed": False, "error": str(error)})
        raise typer.Exit(2) from None


def _finish(passed: bool, output: dict[str, Any] | Iterable[str]) -> None:
    if isinstance(output, dict):
        _write_json({"passed": passed, **output})
    else:
        sys.stdout.buffer.writelines(f"{line}\n".encode(errors="replace") for line in output)
    raise typer.Exit(0 if passed else 1)


def _write_json(value: dict[str, Any]) -> None:
    sys.stdout.buffer.write(orjson.dumps(value, option=orjson.OPT_INDENT_2) + b"\n")


COMMANDS: Commands = [
    Group("schema", "Print, check or compare the schema."),
    Command("schema print", print_schema),
    Command("schema subgraph", print_subgraph),
    Command("schema check", check_schema),
    Command("schema diff", diff),
    Command("schema access", access),
    Command("schema errors", errors),
    Group("contract", "Hold a frontend or a server to the schema."),
    Command("contract check", check),
    Command("contract verify", verify),
]
