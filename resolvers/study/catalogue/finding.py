from collections.abc import Sequence
from typing import Any, NamedTuple

from core.errors import Reason, UserError, UserErrorCode, not_found
from datasources.listing import Items
from datasources.study.catalogue import data_set, queries
from datasources.study.catalogue.tables import StudyItem
from datasources.study.words.entry import JlptLevel, MeaningLanguage, StudyItemKind
from datasources.study.words.japanese import folded
from resolvers.context import Context


class Example(NamedTuple):
    japanese: str
    english: str


async def search(
    ctx: Context,
    roots: Sequence[Any],
    text: str | None = None,
    level: JlptLevel | None = None,
    kind: StudyItemKind | None = None,
) -> list[Items]:
    words = " ".join(folded(text or "").split())
    return [queries.SEARCH.of(words, level, kind) for _ in roots]


async def by_key(ctx: Context, key: str) -> StudyItem:
    if item := await ctx.reads.one(queries.by_key, key):
        return item
    raise not_found()


async def named_item(ctx: Context, item_key: str) -> StudyItem:
    """For a mutation's `itemKey`."""
    if item := await ctx.reads.one(queries.by_key, item_key):
        return item
    raise UserError(
        UserErrorCode.NOT_FOUND,
        Reason("ITEM_NOT_FOUND", "No word or kanji has this key."),
        "itemKey",
    )


async def meanings(
    ctx: Context, items: Sequence[StudyItem], language: MeaningLanguage
) -> list[list[str]]:
    order = (language, *MeaningLanguage)
    return [next(filter(None, map(item.meanings_in, order)), []) for item in items]


def languages(item: StudyItem) -> list[MeaningLanguage]:
    return [language for language in MeaningLanguage if item.meanings_in(language)]


def examples(item: StudyItem) -> list[Example]:
    return [Example(*pair) for pair in item.details.get("examples", ())]


async def credit(ctx: Context) -> str:
    return data_set.CREDIT
