"""The directives and filters that many fields of this area share."""

from typing import Any

from datasources.study.words.entry import JlptLevel, StudyItemKind
from datasources.study.words.lists import KEY_LENGTH
from permissions.study.rules import StudyRule
from schema.kit.directives import requires
from schema.kit.inputs import line, value

OWNER = requires(StudyRule.STUDY_OWNER)
OWNER_OR_ADMIN = requires(StudyRule.STUDY_OWNER_OR_ADMIN)


class ByShelf:
    level: JlptLevel | None = value("Only items of this level.")
    kind: StudyItemKind | None = value("Only words, or only kanji.")


def item_key() -> Any:
    return line("The `key` of a word or a kanji.", most=KEY_LENGTH)
