"""The analyses that a pattern is drawn from, and the cache of patterns."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from uuid import UUID

from core.errors import ApiError
from datasources.database import Session
from datasources.redis import Store
from datasources.writings.language.patterns import MOST_WRITINGS, Analysed
from datasources.writings.tables.writings import SHARED, WRITINGS

_CACHE_SECONDS = 3600


class Selection(NamedTuple):
    """A student's writings, or a whole team's."""

    home_id: UUID
    student_id: UUID | None
    shared_only: bool


def _over_analyses(columns: str, rest: str) -> str:
    def newest(where: str) -> str:
        return f"""(
            SELECT t.id, t.text_hash, t.created_at, t.word_count, a.analyser, a.findings, a.lemmas
            FROM {WRITINGS.source} t JOIN writing_analyses a USING (id, text_hash) WHERE {where}
            ORDER BY t.created_at DESC, t.id LIMIT {MOST_WRITINGS}
        )"""

    of_student = newest(f"t.student_id = k.student_id AND (NOT k.shared_only OR {SHARED})")
    of_team = newest(f"k.student_id IS NULL AND t.home_id = k.home_id AND {SHARED}")
    return f"""
        SELECT {columns} FROM unnest($1::uuid[], $2::uuid[], $3::bool[])
            WITH ORDINALITY k(home_id, student_id, shared_only, n)
        LEFT JOIN LATERAL ({of_student} UNION ALL {of_team}) w ON TRUE {rest}
    """


_HASHES = _over_analyses(
    "encode(sha256(convert_to(coalesce("
    "string_agg(w.id || w.text_hash || w.analyser, ' ' ORDER BY w.id), ''), 'UTF8')), 'hex')",
    "GROUP BY k.n ORDER BY k.n",
)
_ANALYSES = _over_analyses(
    "k.n, w.id, w.text_hash, w.analyser, w.created_at, w.word_count, w.findings, w.lemmas",
    "WHERE w.id IS NOT NULL ORDER BY w.created_at, w.id",
)


async def content_hashes(db: Session, keys: Sequence[Selection]) -> list[str]:
    """`language.patterns.content_hash` of each selection, without reading its analyses."""
    return [row[0] for row in await db.fetch(_HASHES, *zip(*keys, strict=True))]


async def analyses(db: Session, keys: Sequence[Selection]) -> list[list[Analysed]]:
    found: list[list[Analysed]] = [[] for _ in keys]
    for n, *columns in await db.fetch(_ANALYSES, *zip(*keys, strict=True)):
        found[n - 1].append(Analysed(*columns))
    return found


async def cached(store: Store, content_hash: str) -> str | None:
    with suppress(ApiError):
        kept: str | None = await store.run("return redis.call('GET', KEYS[1])", _key(content_hash))
        return kept
    return None


async def cache(store: Store, content_hash: str, value: str) -> None:
    with suppress(ApiError):
        await store.put(_key(content_hash), value, _CACHE_SECONDS)


def _key(content_hash: str) -> str:
    return f"writing-patterns:{content_hash}"
