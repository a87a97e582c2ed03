"""Every message in the source has a reason, a translation and a row in the manual."""

import re

import pytest

from core.languages import LOCALES, catalogues_in, read_catalogue
from gateway.contract.reasons import PACKAGES, Sources
from gateway.contract.reasons_page import reasons_page
from tests.support.manual import DOCS, page


@pytest.fixture(scope="module")
def sources():
    return Sources(PACKAGES)


def test_every_message_has_a_reason_and_a_translation(sources):
    assert {tag for tag, _ in catalogues_in(LOCALES)} == {"ko"}
    problems = [*sources.problems, *sources.catalogue_problems(LOCALES)]
    assert problems == [], "core/errors.py says how to add an error"


def test_the_page_is_current(sources):
    assert page("errors") == reasons_page(sources), "Run: moim schema errors > docs/errors.md"


def test_the_korean_is_korean():
    for _, path in catalogues_in(LOCALES):
        for entry in read_catalogue(path):
            has_words = re.search(r"[a-z] [a-z]", entry.msgid)
            assert not has_words or re.search("[가-힣]", entry.msgstr), entry.msgid
            # These particles change with the last sound of the value before them.
            assert not re.search(r"\}[`']?(이|가|을|를|은|는|과|와|으로|로)\s", entry.msgstr), (
                entry.msgid
            )


def test_the_example_area_is_translated(monkeypatch):
    folder = DOCS.parent / "examples/bookmarks"
    monkeypatch.syspath_prepend(folder)
    own = Sources(["moim_bookmarks"])
    assert [one.reason for one in own.templates] == ["PLACE_BOOKMARKED"]
    assert [*own.problems, *own.catalogue_problems(folder / "moim_bookmarks/locales")] == []


@pytest.mark.parametrize(
    ("source", "translation", "problem"),
    [
        ('forbidden(Reason("A", "At {n}.", n=1))', "{n}에서.", None),
        ('forbidden(Reason("A", "At {n}.", n=1))', "", "no translation in ko"),
        ('forbidden(Reason("A", "Other."))', "{n}에서.", "no translation in ko"),
        ('forbidden(Reason("A", "At {n}.", n=1))', "{m}에서.", "other placeholders"),
        ('forbidden(Reason("A", "At {n}.", n=1))', "{n에서.", "other placeholders"),
        ('forbidden(Reason("A", "At {n}."))', "{n}에서.", "nothing fills in {n}"),
        ('forbidden(Reason("A", f"At {n}."))', "{n}에서.", "as a literal"),
        ('forbidden(Reason(name, "At {n}.", n=1))', "{n}에서.", "in capitals"),
        ('moim.forbidden("No.")', "{n}에서.", "plain text"),
        ('text = f"No {n}."\nUserError(code, text)', "{n}에서.", "plain text"),
        ('_NO = {1: "No."}\nApiError(code, _NO[1] if a else b)', "{n}에서.", "plain text"),
        ('def f():\n    forbidden(_NO)\n_NO = "No."', "{n}에서.", "plain text"),
        ('super().__init__(Code.UNAVAILABLE, "Down.")', "{n}에서.", "plain text"),
    ],
)
def test_the_check_finds_each_mistake(tmp_path, monkeypatch, source, translation, problem):
    (tmp_path / "some_area.py").write_text(source)
    (tmp_path / "ko").mkdir()
    (tmp_path / "ko/all.po").write_text(f'msgid "At {{n}}."\nmsgstr "{translation}"\n', "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    own = Sources(["some_area"])
    found = [*own.problems, *own.catalogue_problems(tmp_path)]
    assert [problem in one for one in found] == ([True] if problem else [])
