"""The contract commands' results, for people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gateway.contract.check import Report
    from gateway.contract.diff import Change
    from gateway.contract.verify import Verdict


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def diff_lines(changes: Sequence["Change"]) -> Iterator[str]:
    for level, group in groupby(changes, lambda change: change.level):
        messages = [f"  {change.message}" for change in group]
        yield f"{level.capitalize()} ({len(messages)})"
        yield from messages
    if not changes:
        yield "No changes."


def check_lines(report: "Report", persona: str | None) -> Iterator[str]:
    for one in report.operations:
        cost = f"cost {one.cost:,} of {report.cost_limit:,}"
        yield f"{one.file}:{one.line}: {'live ' * one.live}{one.type} {one.name}, {cost}"
        yield from (f"  needs {rule}: {', '.join(places)}" for rule, places in one.rules.items())
        for denial in one.denied or ():
            yield f"  denied to {persona}: {denial['path']} ({denial['code']})"
        if one.failed:
            yield f"  fails for {persona}: {', '.join(one.failed)}"
        if one.denied == []:
            yield f"  nothing is denied to {persona}"
    yield from map(str, report.findings)
    errors = sum(one.severity == "error" for one in report.findings)
    totals = [(len(report.operations), "valid operation"), (errors, "error")]
    totals.append((len(report.findings) - errors, "warning"))
    yield ", ".join(_count(*total) for total in totals) + "."


def verify_lines(verdict: "Verdict", schema: str) -> Iterator[str]:
    if verdict.schema_differences:
        yield f"The server's schema differs from {schema}:"
        yield from (f"  {line}" for line in verdict.schema_differences)
    else:
        yield f"The server's schema equals {schema}."
    yield from (f"{name} has no row in the access matrix." for name in verdict.fields_without_a_row)
    grouped = defaultdict(list)
    for one in verdict.mismatches:
        grouped[one.file, one.row, one.expected, one.got].append(one.persona)
    for (file, row, expected, got), personas in sorted(grouped.items()):
        yield f"{file}: {row} should be {expected}, but gave {got}: {' '.join(personas)}"
    if verdict.attempts:
        tried = f"{_count(verdict.personas, 'persona')} against {_count(verdict.rows, 'row')}"
        wrong = f"{len(verdict.mismatches):,} of {_count(verdict.attempts, 'attempt')}"
        yield f"Tried {tried}: {wrong} went against the matrix."
    else:
        yield "Access was not tried."
