"""Runs an import in the test's own process, beside its worker."""

import io
import json
import re
from contextlib import redirect_stderr
from uuid import uuid4

import pytest

from core.ids import key_of
from datasources.imports import id_map
from datasources.imports.json_lines import read_entries
from gateway.importing.accounts import run_account_import
from gateway.importing.formats import declared_kinds
from gateway.importing.report import Report
from gateway.importing.runner import run_import

THEN = "2020-01-01T00:00:00.000Z"


class Imported:
    def __init__(self, report, printed, mapped):
        self.counts = {kind: dict(counts) for kind, counts in report.counts.items()}
        found = [re.fullmatch(r".*?:(\d+): (.*)", line) for line in printed.splitlines()]
        self.faults = {int(one[1]): one[2] for one in found}
        """The cause for each bad line."""
        self.ids = {one["id"]: one["newId"] for one in map(json.loads, mapped.splitlines())}
        """The new id for each old one."""


class OldApp:
    """Tests share a database, so each takes its old ids from `id`."""

    def __init__(self, moim, folder):
        self.moim, self.folder, self._prefix = moim, folder, uuid4().hex[:8]

    def id(self, name):
        return f"{self._prefix}-{name}"

    async def user(self, name, **options):
        """A signed-in client with an `old_id`."""
        client = await self.moim.user(name, **options)
        client.old_id = self.id(name)
        await id_map.remember_accounts(
            self.moim.database, {client.old_id: key_of("User", client.id)}
        )
        return client

    async def run(self, records, *, dry_run=False, pictures=None, kinds=None):
        """`records` are objects, or the bytes of a file."""
        if not isinstance(records, bytes):
            records = "".join(json.dumps(one) + "\n" for one in records).encode()
        path = self.folder / f"{uuid4().hex}.jsonl"
        path.write_bytes(records)
        services, printed, mapped = self.moim.services, io.StringIO(), io.BytesIO()
        with redirect_stderr(printed):
            report = Report(dry_run=dry_run, map_file=mapped)
            entries = read_entries(path, lambda count: None)
            kinds = kinds or declared_kinds(services.areas.installed)
            await run_import(services, kinds, entries, report, pictures)
        return Imported(report, printed.getvalue(), mapped.getvalue())

    async def accounts(self, export, *, provider="firebase", dry_run=False, **options):
        """`export` is the text that `firebase auth:export` wrote."""
        path, printed, mapped = self.folder / uuid4().hex, io.StringIO(), io.BytesIO()
        path.write_text(export)
        with redirect_stderr(printed):
            report = Report(dry_run=dry_run, map_file=mapped)
            await run_account_import(self.moim.services, path, provider, report, **options)
        return Imported(report, printed.getvalue(), mapped.getvalue())

    async def load(self, records, **options):
        """Imports records that must all be good, and gives their new ids."""
        imported = await self.run(records, **options)
        assert imported.faults == {}
        return imported.ids

    async def faults(self, records, **options):
        """Those of a real run, which a dry run before it must have found too."""
        dry = await self.run(records, dry_run=True, **options)
        real = await self.run(records, **options)
        assert (dry.faults, dry.counts) == (real.faults, real.counts)
        return real.faults

    async def refuses(self, good, cases, **options):
        """Each case is a record, and how the cause of its refusal starts."""
        faults = await self.faults([*good, *(record for record, _ in cases)], **options)
        wanted = {line: cause for line, (_, cause) in enumerate(cases, len(good) + 1)}
        assert {
            line: said[: len(wanted.get(line, said))] for line, said in faults.items()
        } == wanted

    def record(self, kind, key, /, **fields):
        return {"record": kind, "id": self.id(key), "createdAt": THEN, **fields}


@pytest.fixture
def old_app(moim, tmp_path):
    return OldApp(moim, tmp_path)
