"""Imports add and update items, and never remove or move one. Each is safe to repeat."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any
from uuid import UUID

from core.errors import Reason
from datasources.database import lock
from datasources.sheets.problems import BadFile, Problem
from datasources.study.catalogue import queries
from datasources.study.catalogue.tables import StudyItem
from datasources.study.tables import StudyAction
from datasources.study.words.entry import Entry, MeaningLanguage, StudyItemKind
from datasources.study.words.japanese import HANGUL, folded, sense_words, spellings
from datasources.study.words.lists import read_words
from resolvers.admin import audit
from resolvers.context import Context
from resolvers.files.attaching import file_errors, read_document
from resolvers.study.catalogue.matching import Catalogue

_BATCH = 1_000
_COLUMNS = tuple(StudyItem.model_fields)
_CONTENT: dict[str, Any] = {"readings": [], "set_meanings": [], "own_meanings": {}, "details": {}}


@dataclass
class Plan:
    """What an import does."""

    language: MeaningLanguage
    new_count: int = 0
    updated_count: int = 0
    unchanged_count: int = 0
    other_level_count: int = 0
    writes: list[dict[str, Any]] = field(default_factory=list)

    def add(self, items: Catalogue, entry: Entry, item: StudyItem | None, **changes: Any) -> None:
        if item is None:
            self.new_count += 1
            columns = items.new_item(entry) | _CONTENT
        else:
            self.other_level_count += item.level is not entry.level
            columns = {name: getattr(item, name) for name in _COLUMNS}
            if columns | changes == columns:
                self.unchanged_count += 1
                return
            self.updated_count += 1
        self.writes.append(_with_derived(columns | changes))


async def lock_catalogue(ctx: Context) -> Catalogue:
    """Only other imports wait for this lock."""
    await lock(ctx.db, "study catalogue")
    return Catalogue(await queries.everything(ctx.db))


def plan_data_set(catalogue: Catalogue, entries: Sequence[Entry]) -> Plan:
    plan = Plan(MeaningLanguage.EN)
    for entry, item in zip(entries, catalogue.match_data_set(entries), strict=True):
        readings = [*entry.readings, *(item.readings if item else ())]
        content = {"set_meanings": entry.meanings, "details": entry.details}
        plan.add(catalogue, entry, item, readings=list(dict.fromkeys(readings)), **content)
    return plan


def plan_list(
    catalogue: Catalogue, entries: Sequence[Entry], language: MeaningLanguage | None
) -> Plan:
    korean = any(HANGUL.search(one) for entry in entries for one in entry.meanings)
    plan = Plan(language or (MeaningLanguage.KO if korean else MeaningLanguage.EN))
    first: dict[object, Entry] = {}
    problems = []
    for entry, item in zip(entries, catalogue.match_list(entries), strict=True):
        twin = _first_of_its_kind(first, entry, item)
        if twin is entry:
            own = (item.own_meanings if item else {}) | {plan.language.value: entry.meanings}
            readings = (item and item.readings) or entry.readings
            plan.add(catalogue, entry, item, own_meanings=own, readings=readings)
        elif twin.meanings != entry.meanings:
            cause = Reason(
                "CONFLICTING_WORD_ROWS",
                "Row {otherRow} is the same word, with other meanings. Join them.",
                otherRow=twin.row,
            )
            problems.append(Problem(cause, entry.row))
    if problems:
        raise BadFile(*problems)
    return plan


async def write(ctx: Context, plan: Plan, advance: Callable[[int], None] | None = None) -> None:
    for start in range(0, len(plan.writes), _BATCH):
        await queries.save(ctx.db, batch := plan.writes[start : start + _BATCH])
        if advance:
            advance(len(batch))


async def record(ctx: Context, plan: Plan) -> None:
    if plan.writes:
        counts = {"newCount": (None, plan.new_count), "updatedCount": (None, plan.updated_count)}
        await audit.record(ctx, StudyAction.WORDS_IMPORTED, None, changes=counts)


async def import_words(
    ctx: Context, file_id: UUID, dry_run: bool, language: MeaningLanguage | None = None
) -> Plan:
    """Stepwise: the file is fetched and read before the catalogue is locked."""
    entries = await read_document(ctx, file_id, read_words)
    async with ctx.transaction() as ctx:
        try:
            plan = await asyncio.to_thread(plan_list, await lock_catalogue(ctx), entries, language)
        except BadFile as error:
            raise file_errors(error) from None
        if not dry_run:
            await write(ctx, plan)
            await record(ctx, plan)
    return plan


def _first_of_its_kind(first: dict[object, Entry], entry: Entry, item: StudyItem | None) -> Entry:
    """Rows that a second import would match to one item count as the same in the first too."""
    if item:
        return first.setdefault(item.id, entry)
    if entry.kind is StudyItemKind.KANJI:
        return first.setdefault(entry.text, entry)
    names = [(entry.text, entry.level, folded(one)) for one in entry.readings or [""]]
    return min((first.setdefault(name, entry) for name in names), key=lambda one: one.row or 0)


def _with_derived(columns: dict[str, Any]) -> dict[str, Any]:
    meanings = [*columns["set_meanings"], *chain(*columns["own_meanings"].values())]
    written = spellings(columns["text"])
    plain = [meaning.removeprefix("to ") for meaning in meanings if meaning.startswith("to ")]
    lines = dict.fromkeys([columns["text"], *written, *columns["readings"], *meanings, *plain])
    return columns | {
        "search_text": folded("\n".join(["", *lines, ""])),
        "terms": sorted({*written, *sense_words(meanings)}),
    }
