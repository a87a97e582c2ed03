"""Cleans the HTML of a writing, and takes its text."""

import hashlib
import re
import unicodedata
from html import unescape
from typing import NamedTuple

import nh3

from core.errors import Reason, UserError, UserErrorCode

CONTENT_LENGTH = 50_000
MOST_TAGS = 4_000

# A block that was dropped would join its last word to the next one's first.
_BLOCKS = {
    *("p", "div", "br", "hr", "h1", "h2", "h3", "h4", "h5", "h6", "blockquote", "pre"),
    *("ul", "ol", "li", "dl", "dt", "dd", "section", "article", "figure", "figcaption"),
    *("table", "caption", "thead", "tbody", "tfoot", "tr", "th", "td"),
}
_INLINE = {"b", "strong", "i", "em", "u", "s", "mark", "sub", "sup", "span", "code"}
# No images or links: they would bring other people's servers into a child's writing.
_CLEANER = nh3.Cleaner(
    tags=_BLOCKS | _INLINE,
    attributes={"*": {"style"}},
    link_rel=None,
    filter_style_properties={"color", "background-color", "text-align"},
)
# An HTML parser copies these into each later paragraph if they are left open: all of them if their
# attributes differ, and three of a kind otherwise. Without attributes, the work stays small.
_COPIED = re.compile(
    r"<(a|b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u)[\s/][^>]*>?", re.IGNORECASE
)
_CLEAN_TAG = re.compile(r'</?(\w+)(?: style="[^"]*")?>')
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


class Content(NamedTuple):
    """Named as a writing's columns."""

    content: str
    text_hash: str
    word_count: int
    char_count: int


def clean_html(html: str, field: str) -> str:
    # Checked again afterwards, so that what is stored can always be saved once more.
    return _within_limits(_CLEANER.clean(_COPIED.sub(r"<\1>", _within_limits(html, field))), field)


def _within_limits(html: str, field: str) -> str:
    if len(html) > CONTENT_LENGTH or html.count("<") > MOST_TAGS:
        message = Reason(
            "HTML_TOO_LONG",
            "Use at most {most:,} characters and {mostTags:,} tags,"
            " both before and after cleaning.",
            most=CONTENT_LENGTH,
            mostTags=MOST_TAGS,
        )
        raise UserError(UserErrorCode.TOO_LONG, message, field)
    return html


def measure(html: str) -> Content:
    cleaned = clean_html(html, "content")
    text = plain_text(cleaned)
    digest = hashlib.sha256(text.encode()).hexdigest()
    return Content(cleaned, digest, len(text.split()), len(text) - text.count("\n"))


def plain_text(cleaned: str) -> str:
    """A line for each block, with single spaces between words. Only for what nh3 has written."""
    text = unescape(_CLEAN_TAG.sub(lambda tag: "\n" if tag[1] in _BLOCKS else "", cleaned))
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split("\n"))))
