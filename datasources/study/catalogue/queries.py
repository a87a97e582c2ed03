from collections.abc import Mapping, Sequence
from typing import Any

from datasources.batches import value_for
from datasources.database import Session
from datasources.listing import Listing
from datasources.reads import Relation
from datasources.study.catalogue.tables import ITEMS, StudyItem
from datasources.study.words.entry import JlptLevel, Shelf, StudyItemKind

ITEM_ORDER = {"-ascii(right(t.level, 1))": "int", "t.kind = 'KANJI'": "bool", "t.position": "int"}

_WHOLE_MATCH = "strpos(t.search_text, E'\\n' || k.words || E'\\n')"
SEARCH = Listing(
    "study-items",
    ITEMS,
    keys={"words": "text", "level": "text", "kind": "text"},
    where="""
        (k.level IS NULL OR t.level = k.level) AND (k.kind IS NULL OR t.kind = k.kind)
        AND strpos(t.search_text, k.words) > 0
    """,
    # Each spelling, reading and meaning has a line of its own, so this puts whole matches first.
    order={f"k.words = '' OR {_WHOLE_MATCH} = 0": "bool"} | ITEM_ORDER,
)


by_key = ITEMS.by_column("key")


async def everything(db: Session) -> list[StudyItem]:
    return await ITEMS.select(db, f"TRUE ORDER BY {', '.join(ITEM_ORDER)}")


shelf_sizes: Relation[Shelf, int] = value_for(
    {"level": "text", "kind": "text"},
    "SELECT coalesce(max(position), 0) FROM study_items WHERE level = k.level AND kind = k.kind",
).shared()


async def save(db: Session, items: Sequence[Mapping[str, Any]]) -> None:
    changing = ("readings", "set_meanings", "own_meanings", "details", "search_text", "terms")
    await db.fetch(
        "INSERT INTO study_items SELECT * FROM jsonb_populate_recordset(NULL::study_items, $1)"
        f" ON CONFLICT (id) DO UPDATE SET {', '.join(f'{c} = excluded.{c}' for c in changing)}",
        items,
    )


async def sharing_terms(db: Session, terms: Sequence[str]) -> list[StudyItem]:
    return await ITEMS.select(db, "t.terms && $1", terms)


async def sample(
    db: Session, level: JlptLevel, kind: StudyItemKind, language: str, size: int
) -> list[StudyItem]:
    """Items with a meaning in `language`, at random, from as near to `level` as there are."""
    return await ITEMS.select(
        db,
        f"""t.id IN (
            SELECT id FROM study_items t WHERE t.kind = $2 AND {has_meaning("$3")}
            ORDER BY abs(ascii(right(t.level, 1)) - ascii(right($1, 1))), random() LIMIT $4)""",
        *(level, kind, language, size),
    )


def has_meaning(language: str) -> str:
    """`StudyItem.meanings_in` as a condition. `language` is a parameter, such as `$1`."""
    return f"(t.own_meanings ? {language} OR {language} = 'EN' AND t.set_meanings <> '{{}}')"
