"""Reads an admin's list of words or kanji. Needs no server."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from core.errors import Reason
from datasources.sheets import cells
from datasources.sheets.problems import BadFile, Problem, quoted
from datasources.sheets.table import Column, read_table
from datasources.study.words.entry import Entry, JlptLevel, StudyItemKind
from datasources.study.words.japanese import (
    JAPANESE,
    KANA_ONLY,
    KANJI,
    READING,
    split_outside_brackets,
)

WORD_LENGTH = 50
KEY_LENGTH = 200
_READINGS_LENGTH = 100
_MEANINGS_LENGTH = 500

COLUMNS = (
    Column("word", ("expression", "japanese", "entry", "단어", "표기", "일본어", "単語"), True),
    Column("reading", ("readings", "kana", "읽기", "발음", "요미가나", "후리가나", "読み")),
    Column("meaning", ("meanings", "korean", "english", "뜻", "의미", "한국어", "意味"), True),
    Column("level", ("jlpt", "jlpt level", "레벨", "급수", "등급", "レベル"), True),
    Column("kind", ("종류", "구분")),
    Column("key", ("item key", "키")),
)
_KINDS = {
    **dict.fromkeys(("", "word", "vocab", "단어", "単語"), StudyItemKind.WORD),
    **dict.fromkeys(("kanji", "한자", "漢字"), StudyItemKind.KANJI),
}


def read_words(data: bytes) -> list[Entry]:
    """Raises BadFile with every row's problems."""
    records = read_table(data, COLUMNS)
    if not records:
        raise BadFile(Reason("FILE_HAS_NO_ROWS", "The file holds no words."))
    entries = []
    problems: list[Problem] = []
    for record in records:
        if (values := cells.read_all(record, _READERS, problems)) is None:
            continue
        row = record.row
        word, kind = values["word"], values["kind"]
        if kind is StudyItemKind.KANJI and not KANJI.fullmatch(word):
            problems.append(
                Problem(
                    Reason("NOT_ONE_KANJI", "{value} is not one kanji.", value=quoted(word)),
                    row,
                    "word",
                )
            )
        readings = [] if KANA_ONLY.fullmatch(word) else values["reading"]
        level, key = values["level"], values["key"]
        entries.append(Entry(kind, level, word, readings, values["meaning"], row=row, key=key))
    if problems:
        raise BadFile(*problems)
    return entries


def by_column(entry: Entry) -> dict[str, Any]:
    values = (entry.text, entry.readings, entry.meanings, entry.level, entry.kind, entry.key)
    return {column.name: value for column, value in zip(COLUMNS, values, strict=True)}


def _word(cell: str) -> str:
    word = cells.line(_full_width_kana(cell), most=WORD_LENGTH, required=True)
    if not JAPANESE.search(word):
        raise cells.invalid(
            Reason(
                "NOT_JAPANESE",
                "{value} has no kana or kanji. Is this the right column?",
                value=quoted(word),
            )
        )
    # Excel writes ? for each letter that the chosen code page lacks.
    if "?" in word:
        raise cells.invalid(
            Reason(
                "LETTERS_LOST",
                "{value} lost letters when it was saved. Save it as UTF-8.",
                value=quoted(word),
            )
        )
    return word


def _readings(cell: str) -> list[str]:
    text = unicodedata.normalize("NFKC", cells.line(cell, most=_READINGS_LENGTH))
    readings = [one for one in split_outside_brackets(text, ",;/、 ") if one != "-"]
    for reading in readings:
        if not READING.fullmatch(reading):
            raise cells.invalid(
                Reason(
                    "INVALID_READING",
                    "{value} is not a reading in kana, such as たべる.",
                    value=quoted(reading),
                )
            )
    return readings


def _meanings(cell: str) -> list[str]:
    text = cells.line(re.sub("[\r\n]+", ";", cell), most=_MEANINGS_LENGTH, required=True)
    if not re.search(r"\w", text):
        raise cells.invalid(Reason("NO_MEANING", "{value} holds no meaning.", value=quoted(text)))
    return split_outside_brackets(text, ",;，；、")


def _level(cell: str) -> JlptLevel:
    if not cell:
        raise cells.invalid(Reason("BLANK", "This cannot be blank."))
    plain = unicodedata.normalize("NFKC", cell[:20]).upper()
    if found := re.fullmatch(r"(?:JLPT)?[ _-]?N?[ -]?([1-5])(?:[.,]0+| ?급|級)?", plain):
        return JlptLevel(f"N{found[1]}")
    raise cells.invalid(
        Reason("INVALID_LEVEL", "{value} is not a level from N5 to N1.", value=quoted(cell))
    )


def _kind(cell: str) -> StudyItemKind:
    if kind := _KINDS.get(unicodedata.normalize("NFKC", cell[:20]).casefold()):
        return kind
    raise cells.invalid(
        Reason("INVALID_ITEM_KIND", "{value} is neither 'word' nor 'kanji'.", value=quoted(cell))
    )


def _full_width_kana(text: str) -> str:
    return re.sub("[\uff66-\uff9f]+", lambda run: unicodedata.normalize("NFKC", run[0]), text)


_READERS: dict[str, Callable[[str], Any]] = {
    "word": _word,
    "reading": _readings,
    "meaning": _meanings,
    "level": _level,
    "kind": _kind,
    "key": lambda cell: cells.line(cell, most=KEY_LENGTH) or None,
}
