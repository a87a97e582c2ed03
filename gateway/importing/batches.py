"""Stores one batch of records, with their entries in the map of ids, in one transaction."""

from collections import defaultdict
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from strawberry.utils.str_converters import to_camel_case

from core.errors import ApiError
from core.ids import key_of
from datasources.accounts.tables import USERS, AccountStatus
from datasources.database import Session, lock
from datasources.imports import id_map, writing
from datasources.imports.id_map import ACCOUNT, digest_of
from datasources.reads import Reads
from datasources.services import Services
from datasources.table import Table
from gateway.importing.formats import Field, Format
from resolvers.context import Context
from resolvers.imports import pictures
from resolvers.imports.pictures import Picture
from resolvers.imports.records import BadRecord, Record, RecordBatch

Name = tuple[str, str]
"""A kind and an old id."""


@dataclass(slots=True, eq=False)
class Line:
    file: str
    number: int
    digest: bytes
    old_id: str | None
    values: dict[str, Any] = field(default_factory=dict)
    problem: str | None = None
    new_id: UUID = field(default_factory=uuid4)


@dataclass
class Outcome:
    known: dict[bytes, UUID | None]
    """What had been imported before."""
    records: dict[Line, Record]


class _Silent(Context):
    """Nobody is told of imported history, even by a resolver that a `store` shares with the API."""

    async def emit(self, *event: Any, **audience: Any) -> None:
        pass

    async def emit_with(self, *event: Any, **audience: Any) -> Any:
        raise RuntimeError("An import stores no events.")


@dataclass(frozen=True)
class Storer:
    services: Services
    tables: Mapping[str, Table[Any]]
    folder: Path | None
    rehearsal: Session | None
    """The one transaction of a dry run."""

    async def store(self, form: Format, lines: Sequence[Line]) -> Outcome:
        """It changes no line, so that it can be tried again after an outage."""
        loaded = await self._load_pictures(form, lines) if form.pictures else {}
        async with self._transaction() as ctx:
            known = await id_map.find(ctx.db, [line.digest for line in lines])
            records = {
                line: Record(dict(line.values), line.new_id, line.problem)
                for line in lines
                if line.digest not in known
            }
            batch = RecordBatch(ctx, list(records.values()), self.rehearsal is not None)
            await self._resolve(form, batch)
            owned = await _place_pictures(ctx, form, records, loaded) if loaded else {}
            if any(batch):
                store = form.kind.store
                await (store(ctx, batch) if store else batch.insert(form.kind.table))
                await pictures.attach(ctx, [one for kept in batch for one in owned.get(kept, ())])
                new_ids = {
                    line.digest: None if line.old_id is None else record.id
                    for line, record in records.items()
                    if record.problem is None
                }
                await id_map.add(ctx.db, form.kind.name, new_ids)
        return Outcome(known, records)

    def _context(self, db: Session) -> Context:
        return _Silent(self.services, reads=Reads(db, self.services.clock))

    @asynccontextmanager
    async def _transaction(self) -> AsyncIterator[Context]:
        if self.rehearsal:
            yield self._context(self.rehearsal)
            return
        async with self.services.database.transaction() as db:
            await lock(db, "import")  # Two imports of one file take turns, and store it once.
            await writing.prepare_transaction(db, lasting=False)
            yield self._context(db)

    async def _resolve(self, form: Format, batch: RecordBatch) -> None:
        """Replaces old ids with their rows, as they are under the locks."""
        names = {
            (str(one.names), old_id)
            for one in form.references
            for record in batch
            for old_id in _items(record.values[one.keyword])
        }
        if not names:
            return
        ids = await _new_ids(batch.ctx.db, names)
        if not self.rehearsal:  # A dry run would hold its locks until it ends.
            await self._lock(batch.ctx.db, ids)
        rows = await self._rows(batch.ctx.db, ids)

        def row(one: Field, old_id: str) -> Any:
            name = (str(one.names), old_id)
            if (found := rows.get(name)) is None:
                raise BadRecord(_why_missing(name, was_imported=name in ids), one.name)
            return found

        def resolve(record: Record) -> None:
            for one in form.references:
                if type(given := record.values[one.keyword]) is list:
                    record.values[one.keyword] = [row(one, old_id) for old_id in given]
                elif given is not None:
                    record.values[one.keyword] = row(one, given)

        batch.each(resolve)

    async def _lock(self, db: Session, ids: Mapping[Name, UUID | None]) -> None:
        """Groups before people, as everywhere. Deleting either then waits for this batch."""
        inner = {name: key for name, key in ids.items() if self.tables[name[0]].group != "id"}
        groups = {row.group_id for row in (await self._rows(db, inner)).values()}
        groups |= {key for name, key in ids.items() if key and name not in inner}
        people = {key for (kind, _), key in ids.items() if key and kind == ACCOUNT}
        await writing.lock_in_order(db, [*_in_order(groups - people), *_in_order(people)])

    async def _rows(self, db: Session, ids: Mapping[Name, UUID | None]) -> dict[Name, Any]:
        by_table: defaultdict[Table[Any], dict[Name, UUID]] = defaultdict(dict)
        for name, key in ids.items():
            if key:
                by_table[self.tables[name[0]]][name] = key
        return {
            name: row
            for table, keys in by_table.items()
            for name, row in zip(keys, await table.by_id(db, list(keys.values())), strict=True)
            if row and not (table is USERS and row.status is AccountStatus.DELETED)
        }

    async def _load_pictures(
        self, form: Format, lines: Sequence[Line]
    ) -> dict[Line, dict[str, list[Picture]] | BadRecord]:
        """Before the transaction, as converting is slow and storage is an outside service."""
        ctx = self._context(self.rehearsal or self.services.database)
        wanted = [line for line in lines if has_pictures(form, line)]
        known = await id_map.find(ctx.db, [line.digest for line in wanted]) if wanted else {}
        loaded: dict[Line, dict[str, list[Picture]] | BadRecord] = {}
        for line in (line for line in wanted if line.digest not in known):
            own = loaded[line] = defaultdict(list)
            for one in form.pictures:
                try:
                    for name in _items(line.values[one.keyword]):
                        dry_run = self.rehearsal is not None
                        picture = await pictures.load(ctx, self.folder, name, dry_run=dry_run)
                        own[one.keyword].append(picture)
                except BadRecord as error:
                    loaded[line] = BadRecord(str(error), one.name)
                    break
        return loaded


def has_pictures(form: Format, line: Line) -> bool:
    return any(line.values.get(one.keyword) for one in form.pictures)


async def _place_pictures(
    ctx: Context,
    form: Format,
    records: Mapping[Line, Record],
    loaded: Mapping[Line, Mapping[str, list[Picture]] | BadRecord],
) -> dict[Record, list[tuple[UUID, Picture]]]:
    """Replaces paths with the ids of files. Returns each record's pictures with their owners."""
    keywords = {one.name: one.keyword for one in form.references}
    quotas = pictures.Quotas(ctx)
    owned: defaultdict[Record, list[tuple[UUID, Picture]]] = defaultdict(list)
    for line, record in records.items():
        if record.problem or (own := loaded.get(line)) is None:
            continue
        try:
            if isinstance(own, BadRecord):
                raise own
            for one in (one for one in form.pictures if one.keyword in own):
                named, _, attribute = str(one.picture_of).partition(".")
                owner = getattr(record[keywords[to_camel_case(named)]], attribute or "id")
                if owner is None:
                    raise BadRecord("They have no user to own a picture.", to_camel_case(named))
                await quotas.spend(owner, sum(picture.size for picture in own[one.keyword]))
                ids = [picture.file_id for picture in own[one.keyword]]
                record.values[one.keyword] = ids if type(record[one.keyword]) is list else ids[0]
                owned[record] += [(owner, picture) for picture in own[one.keyword]]
        except BadRecord as error:
            record.refuse(str(error))
    return owned


async def _new_ids(db: Session, names: set[Name]) -> dict[Name, UUID | None]:
    digests = {digest_of(*name): name for name in names}
    ids = {digests[key]: one for key, one in (await id_map.find(db, list(digests))).items()}
    for kind, old_id in names - ids.keys():
        if kind == ACCOUNT:  # Someone who signed up here has only their id in Moim.
            with suppress(ApiError):
                ids[kind, old_id] = key_of(USERS.model.__name__, old_id)
    return ids


def _why_missing(name: Name, *, was_imported: bool) -> str:
    kind, old_id = name
    if was_imported:
        return f"The {kind} {old_id!r} has been deleted."
    if kind == ACCOUNT:
        return f"There is no account {old_id!r}. Run `moim import accounts` first."
    return f"There is no {kind} {old_id!r}: no line has it, or its line is bad."


def _items(value: Any) -> Sequence[Any]:
    return value if type(value) is list else () if value is None else (value,)


def _in_order(keys: set[UUID]) -> list[UUID]:
    return sorted(keys, key=lambda key: key.int)
