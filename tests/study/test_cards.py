import asyncio
from datetime import UTC, date, datetime, timedelta

import fsrs

from tests.study.helpers import CARD, begin, learner, queued, review, set_time, study, try_review

PREVIEWS = "previews { grade intervalDays due state }"


async def test_a_card_follows_fsrs_in_whole_days_and_as_previewed(moim):
    set_time(moim, "2027-03-01T08:00+09:00")  # Still February in UTC.
    user = await learner(moim)
    scheduler = fsrs.Scheduler(learning_steps=(), relearning_steps=(), enable_fuzzing=False)
    expected, today, states = fsrs.Card(card_id=1), date(2027, 3, 1), []
    for count, grade in enumerate(("AGAIN", "GOOD", "EASY", "EASY", "EASY", "AGAIN", "HARD"), 1):
        await begin(user)
        queue = await study(user, f"queue {{ entries(first: 1) {{ item {{ key }} {PREVIEWS} }} }}")
        (entry,) = queue["queue"]["entries"]
        card = await review(user, entry["item"]["key"], grade)
        noon = datetime(today.year, today.month, today.day, 12, tzinfo=UTC)
        expected, _ = scheduler.review_card(expected, fsrs.Rating[grade.title()], noon)
        due = expected.due.date()
        shown = {"intervalDays": (due - today).days, "due": str(due), "state": card["state"]}
        assert shown | {"grade": grade} in entry["previews"]
        assert card == card | shown | {"lastReviewed": str(today), "repetitions": count}
        assert date(1970, 1, 1) + timedelta(card["dueDay"]) == due
        assert card["dueDay"] - card["lastReviewedDay"] == card["intervalDays"]
        assert card["state"] == ("LEARNING" if card["intervalDays"] < 21 else "REVIEW")
        states.append(card["state"])
        # Late one day and early the next, so that whole days never match spans of 24 hours.
        today = due
        set_time(moim, f"{today}T{'00:05' if count % 2 else '23:50'}+09:00")
    assert states[-3:] == ["REVIEW", "LEARNING", "LEARNING"]
    assert card["lapses"] == 1
    log = (await study(user, "reviews(first: 2) { totalCount nodes { grade stateBefore } }"))[
        "reviews"
    ]
    assert log["totalCount"] == 7
    assert log["nodes"] == [
        {"grade": "HARD", "stateBefore": "LEARNING"},
        {"grade": "AGAIN", "stateBefore": "REVIEW"},
    ]


async def test_the_queue_gives_due_cards_then_new_ones_up_to_the_setting(moim):
    user = await learner(moim, member=True)
    assert len(await queued(user, first=100)) == 20
    await user.do("updateStudySettings", newCardsPerDay=3)
    first, second, third = await queued(user)
    assert (first, second, third) == ("あさって", "あそこ", "あちら")
    assert await queued(user, "kind: KANJI") == ["N5_K_0001", "N5_K_0002", "N5_K_0003"]
    await begin(user)
    await review(user, third, "AGAIN")
    await review(user, "N5_K_0002", "EASY")
    assert await queued(user) == [first]
    assert len(await queued(user, "level: N4")) == 1
    await review(user, first, "GOOD")
    assert await queued(user) == []
    assert (await try_review(user, second)).outcome == "LIMIT_REACHED"

    moim.clock.advance(days=3)
    assert await queued(user) == [third, first, second, "あっち", "あなた"]
    for key in (third, second):
        await user.do("setCardSuspended", itemKey=key, suspended=True)
    assert await queued(user) == [first, "あっち", "あなた", "あの"]
    counts = await study(user, "queue { dueCount newCount } cards(suspended: true) { totalCount }")
    assert counts == {"queue": {"dueCount": 1, "newCount": 3}, "cards": {"totalCount": 2}}
    for key in (third, second):
        await user.do("setCardSuspended", itemKey=key, suspended=False)
    assert await queued(user, first=3) == [third, first, second]


async def test_undo_puts_back_exactly_what_was_there(moim):
    user = await learner(moim)
    whole = f"""card(itemKey: "あさって") {{ {CARD} stability difficulty }} reviews {{ totalCount }}
        summary {{ new learning activity {{ reviews again }} }} streak {{ current }}
        queue {{ dueCount newCount }}"""
    yesterdays = await begin(user)
    await review(user, "あさって")
    moim.clock.advance(days=5)
    await begin(user)
    states = []
    for key in ("あさって", "あそこ"):
        states.append(await study(user, whole))
        await review(user, key, "AGAIN")
    while states:
        assert await study(user, whole) != states[-1]
        await user.do("undoCardReview", sessionId=user.session)
        assert await study(user, whole) == states.pop()
    assert (await user.attempt("undoCardReview", sessionId=user.session)).outcome == "WRONG_STATE"
    assert (await user.attempt("undoCardReview", sessionId=yesterdays)).outcome == "EXPIRED"
    assert await queued(user, first=2) == ["あさって", "あそこ"]


async def test_only_what_is_in_the_queue_can_be_reviewed(moim):
    user = await learner(moim)
    await begin(user, kind="WORD")
    await review(user, "あそこ", "EASY")
    moim.clock.advance(days=1)
    await begin(user, kind="WORD")
    await user.do("setCardSuspended", itemKey="あちら", suspended=True)
    taps = await asyncio.gather(*(try_review(user, "あさって") for _ in range(8)))
    assert sorted(tap.outcome for tap in taps) == ["ALREADY_DONE"] * 7 + ["OK"]
    for key, code in {
        "あそこ": "WRONG_STATE",
        "あちら": "WRONG_STATE",
        "N5_K_0001": "INVALID",
        "家賃": "INVALID",
        "no such key": "NOT_FOUND",
        "a\x00": "INVALID",
    }.items():
        assert (await try_review(user, key)).outcome == code, key
    left = await study(user, "cards { totalCount } reviews { totalCount }")
    assert left == {"cards": {"totalCount": 3}, "reviews": {"totalCount": 2}}
