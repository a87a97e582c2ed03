"""Cleans the HTML of a writing, and takes its text."""

import hashlib
import re
import unicodedata
from collections import Counter
from html.parser import HTMLParser
from typing import NamedTuple

import nh3

from core.errors import UserError, UserErrorCode

CONTENT_LENGTH = 50_000
MOST_OPEN_TAGS = 100

_BLOCKS = {"p", "div", "br", "hr", "h1", "h2", "h3", "h4", "ul", "ol", "li", "blockquote", "pre"}
_INLINE = {"b", "strong", "i", "em", "u", "s", "mark", "sub", "sup", "span", "code", "a"}
_NEED_NO_END = {"p", "li", "br", "hr", "img", "wbr", "meta", "link", "col", "input", "td", "tr"}
# No images: one from elsewhere would tell its host who reads a child's writing, and when.
_CLEANER = nh3.Cleaner(
    tags=_BLOCKS | _INLINE,
    attributes={"*": {"style"}, "a": {"href"}},
    url_schemes={"http", "https"},
    filter_style_properties={"color", "background-color", "text-align"},
)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class Content(NamedTuple):
    """Named as a writing's columns."""

    content: str
    text_hash: str
    word_count: int
    char_count: int


def clean_html(html: str, field: str) -> str:
    # Parsing takes time and room in the square of the tags left open.
    if _read(html).most_open > MOST_OPEN_TAGS:
        message = f"The HTML has more than {MOST_OPEN_TAGS} tags open at once."
        raise UserError(UserErrorCode.INVALID, message, field)
    cleaned = _CLEANER.clean(html)
    if len(cleaned) > CONTENT_LENGTH:
        message = f"Once cleaned, the HTML is longer than {CONTENT_LENGTH:,} characters."
        raise UserError(UserErrorCode.TOO_LONG, message, field)
    return cleaned


def measure(html: str) -> Content:
    cleaned = clean_html(html, "content")
    text = plain_text(cleaned)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return Content(cleaned, digest, len(text.split()), len(text) - text.count("\n"))


def plain_text(cleaned: str) -> str:
    """A line for each block, with single spaces between words."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", "".join(_read(cleaned).parts)))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.most_open = 0
        self._open: Counter[str] = Counter()
        self._depth = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in _BLOCKS:
            self.parts.append("\n")
        if tag not in _NEED_NO_END:
            self._open[tag] += 1
            self._depth += 1
            self.most_open = max(self.most_open, self._depth)

    # HTML ignores the slash in <b/>.
    handle_startendtag = handle_starttag

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCKS:
            self.parts.append("\n")
        if self._open[tag]:
            self._open[tag] -= 1
            self._depth -= 1

    def handle_data(self, data: str) -> None:
        self.parts.append(data)


def _read(html: str) -> _Reader:
    reader = _Reader()
    # The standard parser raises on some of these sections, which HTML reads as comments.
    reader.feed(html.replace("<![", "<!-["))
    reader.close()
    return reader
