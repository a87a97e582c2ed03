"""The book list as a file."""

import base64
from collections.abc import Sequence
from typing import NamedTuple

from core.choice import Choice
from core.errors import ApiError, Reason, bad_input
from datasources.cohorts.stats import BookTally
from datasources.sheets.exporting import to_csv, to_xlsx
from resolvers.cohorts import stats
from resolvers.context import Context

MOST_BOOKS = 50_000
_HEADER = ("title", "author", "publisher", "submissions", "readers", "first_date", "last_date")
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class BookListFormat(Choice):
    """A kind of file for the book list."""

    CSV = "CSV", "`content` is its text, to be saved as UTF-8."
    XLSX = "XLSX", "`content` is its bytes in Base64."


class BookListFile(NamedTuple):
    filename: str
    content_type: str
    content: str


async def export(
    ctx: Context, scopes: stats.Scopes, format: BookListFormat
) -> list[BookListFile | ApiError]:
    name = f"books-{ctx.services.clock.today()}.{format.lower()}"
    return [
        await ctx.services.threads.run(ctx.caller, _file, name, format, books)
        if len(books) <= MOST_BOOKS
        else bad_input(
            Reason(
                "TOO_MANY_BOOKS",
                "The list has more than {most:,} books. Export each cohort's.",
                most=MOST_BOOKS,
            )
        )
        for books in await stats.top_books(ctx, scopes, MOST_BOOKS + 1)
    ]


def _file(name: str, format: BookListFormat, books: Sequence[BookTally]) -> BookListFile:
    rows: list[Sequence[str | int]] = [_HEADER]
    for one in books:
        names = [one.book.get(key) or "" for key in _HEADER[:3]]
        counts = (one.submission_count, one.reader_count)
        rows.append((*names, *counts, str(one.first_day), str(one.last_day)))
    if format is BookListFormat.CSV:
        return BookListFile(name, "text/csv; charset=utf-8", to_csv(rows))
    return BookListFile(name, _XLSX, base64.b64encode(to_xlsx(rows, "Books")).decode())
