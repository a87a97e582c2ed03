from datetime import date, timedelta

import pytest

from tests.study.helpers import begin, drift, learner, queued, review, set_time, study, study_one

TIMELINE = """today { date activity { reviews } } streak { current longest }
    week { activity { reviews } days { date } } heatmap { activeDays }"""


async def timeline(user):
    found = await study(user, TIMELINE)
    return (
        found["today"]["date"],
        found["today"]["activity"]["reviews"],
        found["week"]["activity"]["reviews"],
        found["heatmap"]["activeDays"],
        *found["streak"].values(),
    )


async def test_midnight_in_seoul_turns_every_cached_value(moim):
    set_time(moim, "2027-05-09T23:59+09:00")  # A Sunday.
    user = await learner(moim)
    assert await timeline(user) == ("2027-05-09", 0, 0, 0, 0, 0)
    await study_one(user)
    assert await timeline(user) == ("2027-05-09", 1, 1, 1, 1, 1)
    moim.clock.advance(minutes=2)
    assert await timeline(user) == ("2027-05-10", 0, 0, 1, 1, 1)
    await review(user, (await queued(user))[0])
    assert await timeline(user) == ("2027-05-10", 1, 1, 2, 2, 2)
    set_time(moim, "2027-05-11T23:59+09:00")
    assert await timeline(user) == ("2027-05-11", 0, 1, 2, 2, 2)
    moim.clock.advance(minutes=2)
    assert await timeline(user) == ("2027-05-12", 0, 1, 2, 0, 2)


async def test_an_undo_after_midnight_takes_the_review_from_its_own_day(moim):
    set_time(moim, "2027-05-11T23:59+09:00")
    user = await learner(moim)
    await study_one(user)
    moim.clock.advance(minutes=2)
    await user.do("undoCardReview", sessionId=user.session)
    assert await timeline(user) == ("2027-05-12", 0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("first", "last", "hours"),
    [
        ("2027-03-14T00:01-05:00", "2027-03-14T23:59-04:00", 23),
        ("2027-11-07T00:01-04:00", "2027-11-07T23:59-05:00", 25),
    ],
)
async def test_a_day_of_23_or_25_hours_is_one_day(start, first, last, hours):
    moim = await start(timezone="America/New_York")
    set_time(moim, first)
    user, day = await learner(moim), date.fromisoformat(first[:10])
    midnight = moim.clock.now() + timedelta(hours=hours, minutes=-1)
    allowance = await user.query("{ viewer { studyAllowance { resetsAt } } }")
    assert allowance["studyAllowance"]["resetsAt"] == f"{midnight:%Y-%m-%dT%H:%M}:00.000Z"
    await begin(user)
    assert (await review(user, "あさって", "AGAIN"))["due"] == str(day + timedelta(1))
    set_time(moim, last)
    assert (await user.attempt("startStudySession", level="N5")).outcome == "MEMBERSHIP_REQUIRED"
    assert (await study(user, "queue { dueCount }"))["queue"]["dueCount"] == 0
    moim.clock.advance(minutes=2)
    assert (await study_one(user))["repetitions"] == 2
    assert await timeline(user) == (str(day + timedelta(1)), 1, 1, 2, 2, 2)


async def test_29_february(moim):
    set_time(moim, "2028-02-28T12:00+09:00")
    steady, skipper = await learner(moim), await learner(moim)
    for users in ((steady, skipper), (steady,), (steady, skipper)):
        for user in users:
            await begin(user)
            card = await review(user, "あさって", "AGAIN")
        moim.clock.advance(days=1)
    assert (card["lastReviewed"], card["lastReviewedDay"]) == ("2028-03-01", 21244)
    assert (await timeline(steady))[-2:] == (3, 3)
    assert (await timeline(skipper))[-2:] == (1, 1)
    found = await study(
        steady,
        """leap: heatmap(year: 2028) { days { date count shade } }
        plain: heatmap(year: 2027) { days { count } } rolling: heatmap { days { date } }
        days(last: 3, until: "2028-02-29") { date activity { again newCards } }""",
    )
    assert [len(found[name]["days"]) for name in ("leap", "plain", "rolling")] == [366, 365, 365]
    assert found["leap"]["days"][59] == {"date": "2028-02-29", "count": 1, "shade": 4}
    assert found["rolling"]["days"][-1] == {"date": "2028-03-02"}
    assert [(day["date"], *day["activity"].values()) for day in found["days"]] == [
        ("2028-02-27", 0, 0),
        ("2028-02-28", 1, 1),
        ("2028-02-29", 1, 0),
    ]


async def test_the_cache_is_used_and_an_outage_leaves_nothing_stale(relay, start):
    moim = await start(redis_url=relay.url)
    user = await learner(moim)
    await study_one(user)
    cold, warm = [await moim.statements(timeline(user)) for _ in range(2)]
    assert cold - warm == 4
    store = moim.services.store
    for name, hours in {"daily": 24, "weekly": 7 * 24, "streak": 1, "heatmap": 30 * 24}.items():
        left = await store.client.ttl(f"{store.prefix}study:{name}:{user.key.hex}")
        assert 0 <= hours * 3600 - left < 120

    relay.switch("down")
    await review(user, (await queued(user))[0])
    assert (await timeline(user))[1:3] == (2, 2)
    relay.switch("up")
    assert (await timeline(user))[1:3] == (2, 2)


async def test_a_recompute_reports_drift_and_corrects_it(moim):
    user, admin = await learner(moim), await moim.user(role="ADMIN")
    await study_one(user)
    whole = TIMELINE + "summary { learning activity { good } } queue { entries { item { key } } }"
    right = await study(user, whole)
    for damage in (
        "UPDATE study_counts SET learning = 5, passed = 9 WHERE user_id = $1",
        "DELETE FROM study_days WHERE user_id = $1",
        "UPDATE study_profiles SET good = 7, version = gen_random_uuid() WHERE id = $1",
    ):
        await moim.database.fetch(damage, user.key)
    wrong, today = await study(user, whole), str(moim.clock.today())
    reported = await drift(admin, user)
    assert [tuple(one.values()) for one in reported] == [
        ("N5 WORD", "learning", 5, 1),
        ("N5 WORD", "passed", 9, 1),
        (today, "good", 0, 1),
        (today, "new_cards", 0, 1),
        ("total", "good", 7, 1),
    ]
    assert await study(user, whole) == wrong != right
    assert await drift(admin, user, dry_run=False) == reported
    assert await study(user, whole) == right
    assert await drift(admin, user) == []
    log = await moim.database.fetch("SELECT action FROM audit_log WHERE target_id = $1", user.key)
    assert [action for (action,) in log] == ["STUDY_STATS_RECOMPUTED"]
