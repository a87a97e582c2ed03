"""Book search: Kakao's catalogue, and what the cohort has read."""

from itertools import chain, zip_longest
from typing import Any, NamedTuple

from core.choice import Choice
from datasources.cohorts import activity
from datasources.cohorts.books import book_key, folded
from datasources.cohorts.kakao import Kakao
from datasources.cohorts.settings import CohortSettings
from datasources.cohorts.tables import Cohort
from resolvers.context import Context


class BookCatalogueStatus(Choice):
    """Whether Kakao's catalogue took part in a search."""

    USED = "USED", "It did, perhaps from the cache."
    NOT_CONFIGURED = "NOT_CONFIGURED", "The server has no key. Only the cohort's books are listed."
    UNAVAILABLE = "UNAVAILABLE", "It failed or was too slow. Only the cohort's books are listed."


class Found(NamedTuple):
    books: list[dict[str, Any]]
    catalogue: BookCatalogueStatus


async def search(ctx: Context, cohort: Cohort, query: str, first: int) -> Found:
    words = query.casefold().split()
    ours = await activity.find_books(ctx.db, cohort.id, [folded(word) for word in words], first)
    if not ctx.services.settings.of(CohortSettings).kakao_api_key:
        return Found(ours, BookCatalogueStatus.NOT_CONFIGURED)
    theirs = await ctx.services.part(Kakao).search(" ".join(words))
    if theirs is None:
        return Found(ours, BookCatalogueStatus.UNAVAILABLE)
    # Taking turns keeps either source from crowding out the other.
    merged: dict[str, dict[str, Any]] = {}
    for book in filter(None, chain.from_iterable(zip_longest(ours, theirs))):
        known = merged.setdefault(book_key(book), {})
        known.update({key: value for key, value in book.items() if not known.get(key)})
    return Found(list(merged.values())[:first], BookCatalogueStatus.USED)
