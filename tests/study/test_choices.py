"""The cases in which a wrong choice would be right, each in a catalogue too small to hide it."""

import re
from collections import defaultdict
from itertools import combinations
from random import Random

import pytest

from datasources.study.catalogue import data_set
from datasources.study.catalogue.tables import StudyItem
from datasources.study.quizzes.tables import QuizQuestionType
from datasources.study.words.entry import Entry, JlptLevel, MeaningLanguage, StudyItemKind
from datasources.study.words.japanese import sense_words
from resolvers.study.catalogue.importing import plan_data_set
from resolvers.study.catalogue.matching import Catalogue
from resolvers.study.quizzes.choices import Chooser

SAFE = ["犬 いぬ dog", "山 やま mountain", "雨 あめ rain"]


def choices(type, *lines, kind=StudyItemKind.WORD):
    entries = [
        Entry(kind, JlptLevel.N5, text, readings.split("/"), meanings.split(";"))
        for text, readings, meanings in (line.split(" ", 2) for line in lines)
    ]
    items = [StudyItem(**columns) for columns in plan_data_set(Catalogue([]), entries).writes]
    return Chooser(items, items, MeaningLanguage.EN, Random(1)).choices(items[0], type)


@pytest.mark.parametrize(
    ("type", "lines"),
    [
        ("MEANING", ["走る はしる to run", "駆ける かける running fast"]),
        ("MEANING", ["下品 げひん vulgar", "下品 かひん inferior", "劣る おとる to be inferior"]),
        ("MEANING", ["大 だい big", "巨 きょ large", "太 ふと big;large"]),
        ("MEANING", ["生まれ うまれ birth-place", "故郷 こきょう birthplace"]),
        ("MEANING", ["故郷 こきょう hometown", "郷里 きょうり home town"]),
        ("READING", ["橋 はし bridge", "箸 はし chopsticks", "端 ハシ edge"]),
        ("READING", ["七 しち/なな seven", "菜々 なな greens"]),
        ("READING", ["川/河 かわ river", "河 が stream", "蛾 が moth"]),
        ("READING", ["一 イチ/ひと.つ one", "人 ひと person"]),
    ],
)
def test_what_could_be_right_is_never_offered(type, lines):
    type = QuizQuestionType(type)
    assert choices(type, *lines, *SAFE[:2]) is None
    offered, right = choices(type, *lines, *SAFE)
    offered.pop(right)
    assert set(offered) == {line.split()[2 if type == "MEANING" else 1] for line in SAFE}


def test_meanings_that_differ_only_in_spaces_or_marks_share_a_sense():
    forms = defaultdict(set)
    for entry in data_set.entries():
        for meaning in entry.meanings:
            forms[re.sub(r"\W", "", meaning.casefold())].add(meaning)
    pairs = [pair for letters, same in forms.items() if letters for pair in combinations(same, 2)]
    assert len(pairs) > 50
    assert [(a, b) for a, b in pairs if sense_words([a]).isdisjoint(sense_words([b]))] == []


def test_wrong_readings_have_the_kana_that_the_prompt_shows():
    others = [
        "開 カイ/ひら.く open;vacant",
        "平たい ひらたい flat",
        "走る はしる to run",
        *SAFE[:2],
    ]
    offered, right = choices(QuizQuestionType.READING, "開く あく to become vacant", *others)
    assert offered[right] == "あく"
    assert set(offered) == {"あく", "はしく", "いぬく", "やまく"}


@pytest.mark.parametrize(
    ("asked", "expected"),
    [("峠 とうげ pass", "とうげ いぬ やま あめ"), ("駅 エキ station", "エキ ケン サン ウ")],
)
def test_a_kanjis_readings_are_all_in_one_script(asked, expected):
    others = ["犬 ケン/いぬ dog", "山 サン/やま mountain", "雨 ウ/あめ rain"]
    offered, _ = choices(QuizQuestionType.READING, asked, *others, kind=StudyItemKind.KANJI)
    assert set(offered) == set(expected.split())
