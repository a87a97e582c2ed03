"""Reads every record into a spool, and then stores them kind by kind, a batch at a time."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import orjson

from core.errors import SetupError
from core.ids import global_id
from core.tasks import stop_all
from datasources.accounts.tables import USERS
from datasources.database import Outage, Session
from datasources.imports import writing
from datasources.imports.id_map import ACCOUNT
from datasources.imports.json_lines import Entry
from datasources.imports.spool import Spool, Spooled, open_spool
from datasources.services import Services
from gateway.importing.batches import Line, Outcome, Storer, has_pictures
from gateway.importing.formats import KIND, OWN_ID, Format, formats_in_order, suggestion
from gateway.importing.report import KNOWN, NEW, UNREADABLE, Report
from resolvers.imports.records import BadRecord
from schema.kit.records import RecordKind

# A batch holds a lock for each group and account that it names, and Postgres has a few thousand.
BATCH_RECORDS = 1_000
_BATCH_BYTES = 4 * 2**20
_BATCH_WITH_PICTURES = 20
_CHECKS_PER_TURN = 16
_RETRY_SECONDS = (0.1, 1, 5)


async def run_import(
    services: Services,
    kinds: Sequence[RecordKind],
    entries: Iterable[Entry],
    report: Report,
    pictures: Path | None = None,
) -> None:
    """Each entry's value is a record as `moim import data` reads it, with `record` and `id`.

    A kind named `ACCOUNT` gives users the old ids by which other records name them.
    """
    formats = formats_in_order(kinds, services.clock.now())
    tables = {ACCOUNT: USERS} | {kind.name: kind.table for kind in kinds}
    with open_spool() as spool:
        spool.fill(_identified(formats, entries, report))
        _report_repeats(spool, report)
        counts = spool.counts()
        label = "Checking" if report.dry_run else "Importing"
        with report.progress(label, sum(counts.values())) as advance:
            async with _rehearsal(services, report.dry_run) as rehearsal:
                storer = Storer(services, tables, pictures, rehearsal)
                for name in (name for name in formats if name in counts):
                    await _store_kind(storer, formats[name], spool.of_kind(name), report, advance)


def _identified(
    formats: Mapping[str, Format], entries: Iterable[Entry], report: Report
) -> Iterator[Sequence[object]]:
    for file, line, given, problem in entries:
        name = UNREADABLE
        try:
            if problem or type(given) is not dict:
                raise BadRecord(problem or "Each line must be one JSON object.")
            if type(kind := given.get(KIND)) is not str or kind not in formats:
                hint = suggestion(kind if type(kind) is str else "", list(formats))
                raise BadRecord(f"This must name the kind of record. {hint}", KIND)
            name, form = kind, formats[kind]
            yield name, *form.position(given), file, line, form.digest(given), orjson.dumps(given)
        except BadRecord as error:
            report.refuse(name, file, line, str(error))
        except orjson.JSONEncodeError as error:  # Such as for a very deep nesting.
            report.refuse(name, file, line, f"The record cannot be read: {error}.")


def _report_repeats(spool: Spool, report: Report) -> None:
    """Exports overlap, so an exact copy is harmless. Two records under one id would lose one."""
    for kind, repeat, first in spool.take_repeats():
        if orjson.loads(repeat.json) == orjson.loads(first.json):
            report.repeated(kind)
        else:
            cause = f"{first.file}:{first.line} is the same {kind}, with other values."
            report.refuse(kind, repeat.file, repeat.line, cause)


class _RollBack(Exception):
    pass


@asynccontextmanager
async def _rehearsal(services: Services, dry_run: bool) -> AsyncIterator[Session | None]:
    if not dry_run:
        yield None
        return
    with suppress(_RollBack):
        async with services.database.transaction() as db:
            await writing.prepare_transaction(db, lasting=True)
            yield db
            raise _RollBack


async def _store_kind(
    storer: Storer,
    form: Format,
    spooled: Iterator[Spooled],
    report: Report,
    advance: Callable[[int], None],
) -> None:
    """While Postgres stores one batch, the last is reported and the next is checked."""
    stored: list[Line] = []
    lines, outcome = await _next_batch(form, spooled), Outcome({}, {})
    while lines:
        storing = asyncio.create_task(_store_patiently(storer, form, lines))
        try:
            following = await _next_batch(form, spooled)
            _tell(report, form, stored, outcome)
            stored, outcome, lines = lines, await storing, following
        finally:
            await stop_all([storing])
        advance(len(stored))
    _tell(report, form, stored, outcome)


async def _next_batch(form: Format, spooled: Iterator[Spooled]) -> list[Line]:
    lines, size, with_pictures = list[Line](), 0, 0
    for file, number, digest, json in spooled:
        given = orjson.loads(json)
        old_id = given.get(OWN_ID)
        line = Line(file, number, digest, None if old_id is None else str(old_id))
        try:
            line.values = form.read(given)
        except BadRecord as error:
            line.problem = str(error)
        lines.append(line)
        size += len(json)
        with_pictures += bool(form.pictures) and has_pictures(form, line)
        if (
            len(lines) >= BATCH_RECORDS
            or size > _BATCH_BYTES
            or with_pictures >= _BATCH_WITH_PICTURES
        ):
            break
        if len(lines) % _CHECKS_PER_TURN == 0:
            await asyncio.sleep(0)
    return lines


async def _store_patiently(storer: Storer, form: Format, lines: Sequence[Line]) -> Outcome:
    """A batch may lose a deadlock with a running server, or its connection."""
    pauses = iter(() if storer.rehearsal else _RETRY_SECONDS)
    while True:
        try:
            return await storer.store(form, lines)
        except Outage as error:
            if (pause := next(pauses, None)) is None:
                at = f"{lines[0].file}:{lines[0].number}"
                cause = error.__cause__ or error
                raise SetupError(
                    f"stopped at {at}, as Postgres failed ({cause or 'timed out'});"
                    " run the same command again to go on"
                ) from error
            await asyncio.sleep(pause)


def _tell(report: Report, form: Format, lines: Sequence[Line], outcome: Outcome) -> None:
    name, type_name = form.kind.name, form.kind.table.model.__name__
    for line in lines:
        record = outcome.records.get(line)
        if record and record.problem:
            report.refuse(name, line.file, line.number, record.problem)
        else:
            key = record.id if record else outcome.known[line.digest]
            report.accept(
                name,
                NEW if record else KNOWN,
                line.old_id,
                global_id(type_name, key) if key else None,
            )
