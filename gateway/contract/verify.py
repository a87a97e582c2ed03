"""Holds a running server to `schema.graphql`, and a demo to the access matrix."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import unified_diff
from itertools import islice
from typing import Any

from graphql import GraphQLSchema

from core.errors import SetupError
from core.settings import Settings
from gateway.contract.access import Mismatch, Stage, prepared
from gateway.contract.diff import changes
from gateway.contract.matrix import Matrix
from gateway.contract.probes import Probe, without_a_row
from gateway.contract.remote import Remote
from gateway.contract.sdl import elements, rule_of, schema_from
from gateway.demo.folder import Demo, open_snapshots

_MOST_LINES = 20


@dataclass
class Verdict:
    schema_differences: list[str]
    fields_without_a_row: list[str] = field(default_factory=list)
    mismatches: list[Mismatch] = field(default_factory=list)
    personas: int = 0
    rows: int = 0
    attempts: int = 0

    @property
    def passed(self) -> bool:
        return not (self.schema_differences or self.fields_without_a_row or self.mismatches)


def differences(schema: GraphQLSchema, text: str, served: str) -> list[str]:
    """From the file to the server. Line ends and blank lines do not count."""
    ours, theirs = ([line for line in one.splitlines() if line.strip()] for one in (text, served))
    if ours == theirs:
        return []
    if found := changes(schema, schema_from(served, "the server's schema")):
        return [f"{change.level}: {change.message}" for change in found]
    # graphql-core compares only some descriptions, and not the order of anything.
    lines = unified_diff(ours, theirs, "the file", "the server", lineterm="", n=0)
    return list(islice(lines, _MOST_LINES))


async def compare_schema(url: str, schema: GraphQLSchema, text: str) -> Verdict:
    async with Remote.open(url) as remote:
        return Verdict(differences(schema, text, await remote.sdl()))


async def try_matrix(
    url: str,
    schema: GraphQLSchema,
    settings: Settings,
    demo: Demo,
    matrix: Matrix,
    only: Collection[str] = (),
) -> Verdict:
    probes = [Probe(schema, row, matrix.inputs) for row in matrix.rows]
    verdict = Verdict([], list(without_a_row(schema, probes)))
    async with (
        Remote.open(url) as remote,
        open_snapshots(settings) as snapshots,
        prepared(remote, snapshots, demo, matrix) as stage,
    ):
        if only and not (probes := chosen(schema, stage, probes, only)):
            raise SetupError(f"no row of the matrix is about {', '.join(only)}")
        verdict.mismatches = [one async for one in stage.mismatches(probes)]
    verdict.personas, verdict.rows, verdict.attempts = (
        len(stage.tokens),
        len(probes),
        stage.attempts,
    )
    return verdict


def chosen(
    schema: GraphQLSchema, stage: Stage, probes: list[Probe], only: Collection[str]
) -> list[Probe]:
    """The rows with one of these paths, ids, rules or files."""
    known: Mapping[str, Any] = dict(elements(schema))

    def names(probe: Probe) -> set[str | None]:
        row = probe.row
        met = [*probe.covers, stage.ids.get(row.on, "").partition("_")[0]]
        rules = {rule_of(known[name]) for name in met if name in known}
        return {row.path, row.on, row.file, *rules}

    return [probe for probe in probes if not names(probe).isdisjoint(only)]
