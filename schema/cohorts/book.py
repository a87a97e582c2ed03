from typing import Any

from core.text import web_url
from datasources.cohorts.books import AUTHOR_LENGTH, DESCRIPTION_LENGTH, TITLE_LENGTH, URL_LENGTH
from datasources.cohorts.kakao import MOST_RESULTS
from resolvers.cohorts.books import BookCatalogueStatus
from schema.kit.cache_ids import by_value
from schema.kit.directives import Cost
from schema.kit.fields import field, object_type
from schema.kit.inputs import input_type, line, text


def keyed(key: str, description: str) -> Any:
    """A field of a source that is a mapping."""
    return field(description, get=lambda source: source.get(key))


@object_type(cache_key=by_value)
class Book:
    """A book, as a search found it or a person gave it."""

    title: str = keyed("title", "Its title.")
    author: str | None = keyed("author", "Its author, or several with commas between them.")
    publisher: str | None = keyed("publisher", "Its publisher.")
    cover_url: str | None = keyed("cover_url", "The http or https address of its cover image.")
    description: str | None = keyed("description", "What it is about.")


@input_type
class BookInput:
    """A book. A result of `searchBooks` fits as it is."""

    title: str = line("Its title.", most=TITLE_LENGTH)
    author: str | None = line("Its author.", most=AUTHOR_LENGTH, least=0)
    publisher: str | None = line("Its publisher.", most=AUTHOR_LENGTH, least=0)
    cover_url: str | None = text("The address of its cover image.", most=URL_LENGTH, form=web_url)
    description: str | None = text("What it is about.", most=DESCRIPTION_LENGTH, least=0)


@object_type(cache_key=by_value)
class BookSearch:
    """The result of a book search."""

    books: list[Book] = field("The cohort's and Kakao's, by turns.", Cost(items=MOST_RESULTS))
    catalogue: BookCatalogueStatus = field("Whether Kakao's catalogue took part.")
