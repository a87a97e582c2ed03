"""Cards and days from `moim import data`."""

from datetime import timedelta

from tests.admin.helpers import export
from tests.study.helpers import begin, drift, queued, review, study
from tests.support.imports import THEN


def day(moim, offset):
    return (moim.clock.today() + timedelta(days=offset)).isoformat()


def card(user, key, **more):
    return {"record": "card", "userId": user.old_id, "itemKey": key, "createdAt": THEN, **more}


def studied(user, day, **tallies):
    return {"record": "studyDay", "userId": user.old_id, "day": day, **tallies}


async def test_imported_study_counts_and_survives_a_recount(old_app, moim):
    ann, admin = await old_app.user("Ann"), await moim.user(role="ADMIN")
    due, known, paused, fresh = await queued(ann, first=4)
    await old_app.load(
        [
            card(ann, due, lastReviewed=day(moim, -3), due=day(moim, 0)),
            card(ann, known, lastReviewed=day(moim, -1), due=day(moim, 40), stability=44.5),
            card(ann, paused, suspended=True),
            studied(ann, day(moim, -1), good=5, again=1, newCards=2, quizAnswers=4, quizCorrect=3),
            studied(ann, day(moim, 0), good=1),
        ]
    )
    assert await queued(ann, first=2) == [due, fresh]
    await begin(ann)
    reviewed = await review(ann, due)
    assert (reviewed["repetitions"], reviewed["intervalDays"] > 3) == (2, True)
    select = """summary { learning review suspended activity { good } }
        today { activity { reviews } } streak { current }"""
    assert await study(ann, select) == {
        "summary": {"learning": 1, "review": 1, "suspended": 1, "activity": {"good": 7}},
        "today": {"activity": {"reviews": 2}},
        "streak": {"current": 2},
    }
    assert await drift(admin, ann) == []
    data, _ = await export(ann)
    assert [one["good"] for one in data["study"]["imported_days"]] == [5, 1]


async def test_bad_cards_and_days_are_refused(old_app, moim):
    ann = await old_app.user("Ann")
    keys = await queued(ann, first=4)
    await begin(ann)
    await review(ann, keys[0])
    cases = [
        (card(ann, keys[0]), "They already have a card"),
        (card(ann, "no such word"), "itemKey: No word"),
        (card(ann, keys[1], due=day(moim, 1)), "lastReviewed: This is required"),
        (card(ann, keys[2], lastReviewed=day(moim, 0), due=day(moim, -1)), "due: Use a day"),
        (studied(ann, day(moim, 1), good=1), "day: Use a day"),
        (studied(ann, day(moim, -1), good=1, newCards=2), "newCards: This is more"),
        (studied(ann, day(moim, -2), quizCorrect=1), "quizCorrect: This is more"),
        (studied(ann, day(moim, -3)), "Leave out a day"),
    ]
    await old_app.refuses([card(ann, keys[3])], cases)
