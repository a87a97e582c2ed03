"""The commands of cards, quizzes, stats and shares."""

from pathlib import Path
from typing import Annotated

import typer

from datasources.study.words.entry import MeaningLanguage
from datasources.study.words.lists import by_column, read_words
from gateway.commands.common import (
    Command,
    Commands,
    Data,
    Group,
    file_bytes,
    listing_problems,
    print_rows,
    run_with_services,
)

DryRun = Annotated[bool, typer.Option("--dry-run", help="Only report.")]
WordFile = Annotated[Path, typer.Argument(help="CSV, TSV or xlsx.")]


def check_words(file: WordFile) -> None:
    """Check a list of words or kanji."""
    print_rows(file, lambda data: map(by_column, read_words(data)))


def jlpt(data: Data = None) -> None:
    """Load the words and kanji of the openjlpt data set. Safe to repeat."""
    from gateway.operating.study import import_data_set

    run_with_services(data, import_data_set)


def words(
    file: WordFile,
    language: Annotated[
        MeaningLanguage | None,
        typer.Option(case_sensitive=False, help="Of its meanings. Default: KO if any has Hangul."),
    ] = None,
    dry_run: DryRun = False,
    data: Data = None,
) -> None:
    """Add a list's words, kanji and meanings to the catalogue."""
    from gateway.operating.study import import_list

    with listing_problems():
        entries = read_words(file_bytes(file))
        run_with_services(data, lambda services: import_list(services, entries, language, dry_run))


def recompute(
    user: Annotated[str | None, typer.Option(help="A user's id. Default: everyone.")] = None,
    dry_run: DryRun = False,
    data: Data = None,
) -> None:
    """Count stats again. Prints a JSON line for each count that had drifted."""
    from gateway.operating.study import recompute_stats

    drifted = run_with_services(data, lambda services: recompute_stats(services, user, dry_run))
    if drifted and dry_run:
        raise typer.Exit(1)


COMMANDS: Commands = [
    Command("import check words", check_words),
    Command("import jlpt", jlpt),
    Command("import words", words),
    Group("study", "Look after study stats."),
    Command("study recompute", recompute),
]
