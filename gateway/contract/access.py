"""Tries every persona of a demo against every row of the matrix, for real."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

from datasources.snapshots import ORIGINAL, Snapshots
from gateway.contract.matrix import NOTHING, SELF, Matrix
from gateway.contract.probes import ALLOWED, Outcome, Probe
from gateway.contract.remote import Remote, code_of
from gateway.contract.setup import leaves, named, set_up
from gateway.contract.trial import with_ids
from gateway.demo.folder import Demo

_FOUND, _PREPARED = "found", "prepared"
_BATCH = 25  # Under the default limit on aliases.
_STREAM_SECONDS = 60  # Heartbeats keep the connection itself from timing out.


@dataclass(frozen=True)
class Mismatch:
    row: str
    file: str
    persona: str
    expected: str
    got: str


@asynccontextmanager
async def prepared(
    remote: Remote, snapshots: Snapshots, demo: Demo, matrix: Matrix
) -> AsyncIterator["Stage"]:
    """The demo as it was made, plus the matrix's setup. Afterwards it is as it was found."""
    await snapshots.keep(_FOUND)
    try:
        await snapshots.restore(ORIGINAL, jobs=False)
        await snapshots.forget()
        stage = Stage(remote, snapshots, await set_up(remote, demo, matrix), matrix)
        await snapshots.keep(_PREPARED)
        yield stage
    finally:
        await snapshots.restore(_FOUND)
        await snapshots.forget()


class Stage:
    def __init__(self, remote: Remote, snapshots: Snapshots, demo: Demo, matrix: Matrix) -> None:
        self.tokens, self.ids = demo
        self.attempts = 0
        self._remote = remote
        self._snapshots = snapshots
        self._matrix = matrix

    def subject(self, probe: Probe, persona: str) -> str | None:
        if probe.row.on == SELF:
            return self.ids.get(f"{persona}-user") or self.ids["outsider-user"]
        return None if probe.row.on == NOTHING else named(self.ids, probe.row.on)

    def allowed(self, probe: Probe) -> set[str]:
        return self._matrix.personas(probe.row.who, self.tokens)

    async def mismatches(
        self, probes: Sequence[Probe], personas: Sequence[str] = ()
    ) -> AsyncIterator[Mismatch]:
        """Of every persona, unless some are named."""
        allowed = {one: self.allowed(one) for one in probes}
        # Mutations come last, since the events that they leave are not taken back.
        for kind in ("query", "subscription", "mutation"):
            for persona in personas or self.tokens:
                ours = [one for one in probes if one.kind == kind]
                # What should change nothing goes in batches. The rest runs on fresh data.
                alone = [
                    one
                    for one in ours
                    if kind == "subscription" or (kind == "mutation" and persona in allowed[one])
                ]
                rest = [one for one in ours if one not in alone]
                batches = [rest[n : n + _BATCH] for n in range(0, len(rest), _BATCH)]
                for batch in (*batches, *([one] for one in alone)):
                    self.attempts += len(batch)
                    for probe, got in zip(batch, await self._try(batch, persona), strict=True):
                        expected = persona in allowed[probe]
                        if expected and not got.allowed and kind == "mutation":
                            got = await self._try_again(probe, persona)
                        if got.allowed is not expected:
                            should = ALLOWED if expected else "denied"
                            row = probe.row
                            yield Mismatch(str(row), row.file, persona, should, got.detail)

    async def _try_again(self, probe: Probe, persona: str) -> Outcome:
        """A task of an earlier attempt, such as a deletion, may have run after the restore."""
        await self._snapshots.restore(_PREPARED, jobs=False)
        return (await self._try([probe], persona))[0]

    async def _try(self, batch: Sequence[Probe], persona: str) -> list[Outcome]:
        definitions, fields, variables = [], [], dict[str, Any]()
        for number, probe in enumerate(batch):
            arguments = with_ids(probe.arguments(self.subject(probe, persona)), self.ids)
            own, field = probe.text(f"p{number}", list(arguments))
            definitions += own
            fields.append(field)
            variables |= {f"p{number}_{name}": value for name, value in arguments.items()}
        kind, head = batch[0].kind, f"({', '.join(definitions)})" if definitions else ""
        request = (self.tokens[persona], f"{kind}{head} {{ {' '.join(fields)} }}", variables)
        if kind == "subscription":
            try:
                return [await asyncio.wait_for(self._listen(batch[0], *request), _STREAM_SECONDS)]
            except TimeoutError:
                return [Outcome(None, "a stream that stayed silent")]
        result = await self._remote.ask(*request)
        # Earlier attempts used the rate up, and a resolver may yet refuse what the rule let by.
        if any(code_of(error) == "RATE_LIMITED" for error in result.get("errors", [])):
            await self._snapshots.forget_rates()
            await self._snapshots.restore(_PREPARED, jobs=False)
            result = await self._remote.ask(*request)
        outcomes = [probe.outcome(result, f"p{number}") for number, probe in enumerate(batch)]
        changed = kind == "mutation" and any(one.detail == ALLOWED for one in outcomes)
        if changed:
            await self._snapshots.restore(_PREPARED, jobs=False)
        # A mutation may have changed the answers after it, and a non-null field takes all with it.
        if len(batch) > 1 and (changed or result.get("data") is None):
            return [(await self._try([probe], persona))[0] for probe in batch]
        return outcomes

    async def _listen(self, probe: Probe, *request: Any) -> Outcome:
        replay = probe.row.replay
        async with self._remote.subscribe(*request) as results:
            async for result in results:
                # An event counts as delivered even if a field of it is denied.
                event = (result.get("data") or {}).get("p0")
                if "errors" in result and not event:
                    return probe.outcome(result, "p0")
                if replay is None:
                    return Outcome(True, ALLOWED)
                if any(value == with_ids(replay.until, self.ids) for _, value in leaves(event)):
                    return Outcome(False, "left out")
                if event and event["__typename"] == replay.event:
                    return Outcome(True, ALLOWED)
        return Outcome(None, "a stream that ended")
