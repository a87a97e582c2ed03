"""The languages of messages, from gettext catalogues, and which of them a caller wants."""

import re
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from string import Formatter

import polib

from core.areas import Areas
from core.errors import SetupError
from core.reasons import Reason, Translations

LOCALES = Path(__file__).with_name("locales")

# Browsers send far less. The rest of a longer header is not read.
_LONGEST_HEADER = 256
_RANGE = re.compile(r"\s*([a-z0-9-]+|\*)\s*(?:;\s*q\s*=\s*(0(?:\.\d*)?|1(?:\.0*)?)\s*)?")


@dataclass(frozen=True, eq=False)
class Language:
    tag: str
    translations: Translations

    def say(self, reason: Reason) -> Reason:
        return reason.translated(self.translations)


ENGLISH = Language("en", {})

LANGUAGE: ContextVar[Language] = ContextVar("language", default=ENGLISH)
"""That of the HTTP request or the socket that is being served. Work that is shared between
callers must use the `language` of each one's request instead."""


class Languages:
    """English, and each language that Moim or an extra area has a catalogue for."""

    def __init__(self, areas: Areas) -> None:
        found: dict[str, dict[tuple[str | None, str], str]] = {"en": {}}
        for folder in (LOCALES, *(area.locales for area in areas.extra if area.locales)):
            if not folder.is_dir():
                raise SetupError(f"there is no folder of catalogues at {folder}")
            for tag, path in catalogues_in(folder):
                found.setdefault(tag, {}).update(_translations(path))
        self._by_tag = {tag: Language(tag, translations) for tag, translations in found.items()}
        self.default = self._by_tag["en"]
        self._negotiate = lru_cache(maxsize=512)(self._best)

    def preferred(self, accepted: object) -> Language:
        """For an `Accept-Language` header or a single tag. Anything else gets English."""
        if isinstance(accepted, bytes | str):
            return self._negotiate(accepted[:_LONGEST_HEADER])
        return self.default

    def _best(self, accepted: bytes | str) -> Language:
        text = accepted.decode("latin-1") if isinstance(accepted, bytes) else accepted
        matches = map(_RANGE.fullmatch, _normal(text).split(","))
        ranges = [(match[1], float(match[2] or 1)) for match in matches if match]
        named = {tag for tag, _ in ranges}
        others = [tag for tag in self._by_tag if tag not in named]
        refused = {tag for tag, weight in ranges if not weight}
        for tag, weight in sorted(ranges, key=lambda one: -one[1]):
            for one in others if tag == "*" else _shortened(tag):
                if weight and one in self._by_tag and one not in refused:
                    return self._by_tag[one]
        return self.default


def catalogues_in(folder: Path) -> list[tuple[str, Path]]:
    """Each `LANGUAGE/NAME.po`, with its language's tag."""
    paths = sorted(folder.glob("*/**/*.po"))
    return [(_normal(path.relative_to(folder).parts[0]), path) for path in paths]


def read_catalogue(path: Path) -> polib.POFile:
    try:
        return polib.pofile(str(path), encoding="utf-8", wrapwidth=0)
    except (OSError, ValueError) as error:
        raise SetupError(f"{path} is not a gettext catalogue: {error}") from error


def placeholders(template: str) -> set[tuple[str, str | None, str | None]]:
    """Each one's name, format and conversion. Raises ValueError for a stray brace."""
    fields = Formatter().parse(template)
    return {(name, form, conversion) for _, name, form, conversion in fields if name is not None}


def same_placeholders(template: str, translation: str) -> bool:
    try:
        return placeholders(template) == placeholders(translation)
    except ValueError:
        return False


@cache
def _translations(path: Path) -> Translations:
    """A wrong placeholder stops the start, as it would otherwise fail while an error is told."""
    entries = read_catalogue(path).translated_entries()
    for entry in entries:
        if not same_placeholders(entry.msgid, entry.msgstr):
            raise SetupError(f"{path}: the translation of {entry.msgid!r} has other placeholders")
    return {(entry.msgctxt, entry.msgid): entry.msgstr for entry in entries}


def _normal(tag: str) -> str:
    return tag.lower().replace("_", "-")


def _shortened(tag: str) -> Iterator[str]:
    """`ko-kore-kr`, `ko-kore` and `ko`."""
    while tag:
        yield tag
        tag = tag.rpartition("-")[0]
