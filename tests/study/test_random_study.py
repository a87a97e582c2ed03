"""After any sequence of acts, the running stats equal a recount, and a plain model's."""

import asyncio
from collections import Counter
from datetime import timedelta
from random import Random

import pytest

from tests.study.helpers import begin, drift, learner, set_time, study, try_review

KEYS = ["あさって", "あそこ", "あちら", "あっち", "N5_K_0001", "N5_K_0002", "N5_K_0003"]
GRADES = ["AGAIN", "HARD", "GOOD", "EASY", "EASY"]
STATS = """progress(level: N5) { kind learning review suspended } streak { current longest }
    summary { activity { reviews again } } today { activity { reviews } }
    cards { nodes { state suspended due item { key kind } } }
    queue(level: N5, kind: KANJI) { dueCount entries(first: 5) { state item { key } } }"""


def run_ending(day, days):
    return 1 + run_ending(day - timedelta(1), days) if day in days else 0


async def check(user, log):
    found, today = await study(user, STATS), user.endpoint.clock.today()
    cards = found["cards"]["nodes"]
    piles = Counter(
        (card["item"]["kind"], "suspended" if card["suspended"] else card["state"].lower())
        for card in cards
    )
    for shelf in found["progress"]:
        kind = shelf.pop("kind")
        assert shelf == {pile: piles[kind, pile] for pile in shelf}
    days = Counter(day for day, _ in log)
    again = sum(grade == "AGAIN" for _, grade in log)
    assert found["summary"]["activity"] == {"reviews": len(log), "again": again}
    assert found["today"]["activity"]["reviews"] == days[today]
    assert found["streak"] == {
        "current": run_ending(today, days) or run_ending(today - timedelta(1), days),
        "longest": max((run_ending(day, days) for day in days), default=0),
    }
    begun = {card["item"]["key"] for card in cards if card["suspended"] or card["due"]}
    new = [key for number in range(1, 9) if (key := f"N5_K_{number:04}") not in begun]
    entries = found["queue"]["entries"][found["queue"]["dueCount"] :]
    assert [entry["item"]["key"] for entry in entries] == new[: len(entries)]
    return {pile for _, pile in piles}


@pytest.mark.parametrize("seed", [2, 3])
async def test_running_stats_equal_recomputed_ones(moim, seed):
    set_time(moim, "2028-02-20T23:00+09:00")
    random, log, seen = Random(seed), [], set()
    user, admin = await learner(moim, member=True), await learner(moim, role="ADMIN")
    await begin(user)
    for step in range(1, 91):
        (act,) = random.choices(("review", "undo", "suspend", "wait"), (10, 3, 2, 4))
        if act == "review":
            grade = random.choice(GRADES)
            if (await try_review(user, random.choice(KEYS), grade)).outcome == "OK":
                log.append((moim.clock.today(), grade))
        elif act == "undo":
            if (await user.attempt("undoCardReview", sessionId=user.session)).outcome == "OK":
                log.pop()
                seen.add("undo")
        elif act == "suspend":
            given = {"itemKey": random.choice(KEYS), "suspended": random.random() < 0.4}
            await user.do("setCardSuspended", **given)
        else:
            moim.clock.advance(hours=random.choice((1, 24, 24, 24, 240, 720)))
            if (await study(user, "currentSession { id }"))["currentSession"] is None:
                await begin(user)
        if step % 3 == 0:  # A dry run corrects nothing, so drift from any step would stay.
            seen |= await check(user, log)
            assert await drift(admin, user) == []
    assert seen >= {"learning", "review", "suspended", "undo"}


async def test_simultaneous_acts_leave_no_drift(moim):
    user, admin = await learner(moim), await moim.user(role="ADMIN")
    await begin(user)
    acts = [try_review(user, key) for key in KEYS * 2]
    acts += [user.attempt("setCardSuspended", itemKey=key, suspended=True) for key in KEYS[::2]]
    acts += [user.attempt("undoCardReview", sessionId=user.session) for _ in range(3)]
    acts += [admin.attempt("recomputeStudyStats", userId=user.id) for _ in range(2)]
    Random(1).shuffle(acts)
    assert [result.codes for result in await asyncio.gather(*acts)] == [[]] * len(acts)
    assert await drift(admin, user) == []
