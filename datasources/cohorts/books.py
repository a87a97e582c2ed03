"""What makes two spellings one book."""

import unicodedata
from collections.abc import Mapping
from typing import Any

TITLE_LENGTH = 200
AUTHOR_LENGTH = 200
URL_LENGTH = 2_000
DESCRIPTION_LENGTH = 2_000


def folded(text: str) -> str:
    """Without case or spaces, which Korean titles are written with and without."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def book_key(book: Mapping[str, Any]) -> str:
    """Folding can lengthen text many times over, and the key must fit in an index."""
    title, author = folded(book["title"]), folded(book.get("author") or "")
    return f"{title[:TITLE_LENGTH]}\n{author[:AUTHOR_LENGTH]}"
