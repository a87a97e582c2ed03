import asyncio
import json
import random
from collections import Counter
from datetime import date, timedelta
from uuid import UUID

from datasources.cohorts.matches import Candidate
from resolvers.cohorts.matching import local, rotation
from tests.cohorts.helpers import REVIEW, Club, day, node, set_hour
from tests.support.assistant import local_assistant

PAIRS = "similar { participants { name } reason } opposite { participants { name } reason } method"
MATCH = f"match {{ id {PAIRS} adjusted automatic }}"
PUBLISHED = "... on DailyMatchPublished { match { id date } }"
TASTES = {
    "김민아": ("시", "오랜 친구에게 편지를 쓰고 싶어졌어요"),
    "배수빈": ("시", "고향 친구가 생각나 편지를 썼어요"),
    "서준호": ("과학", "망원경으로 토성을 보았다"),
    "Daniel Reyes": ("History", "Rome was not built in a day"),
}


async def readers(club):
    people = await club.people(*TASTES)
    for who, (genre, answer) in zip(people, TASTES.values(), strict=True):
        await who.do("updateParticipantProfile", participantId=who.seat, favouriteGenres=[genre])
        await club.submit(who, answer=answer)
    return people


def preview(club, select=PAIRS, date=None):
    query = f"""query($id: ID!, $date: Date) {{
        previewDailyMatch(cohortId: $id, date: $date) {{ {select} }} }}"""
    return club.root.query(query, id=club.id, date=date)


def names(pair):
    return {one["name"] for one in pair["participants"]}


async def test_admins_preview_adjust_and_confirm(moim, club):
    mina, subin, joon, daniel = await readers(club)
    ghost, silent = await club.person(role="GHOST"), await club.person()
    await club.submit(ghost)
    stream = await club.watch(mina, PUBLISHED)
    seen = await preview(club, f"key {PAIRS}")
    assert (names(seen["similar"]), seen["method"]) == ({"김민아", "배수빈"}, "LOCAL")
    assert "시" in seen["similar"]["reason"]
    assert all(genre in seen["opposite"]["reason"] for genre in ("과학", "History"))
    assert await club.read(mina, "library { outcome }") == {"library": {"outcome": "PENDING"}}

    def confirm(**given):
        return club.root.attempt("confirmDailyMatch", MATCH, cohortId=club.id, **given)

    def pair(one, two):
        return {"firstId": one.seat, "secondId": two.seat, "reason": "운영자의 말"}

    key = {"previewKey": seen.pop("key")}
    for unfit in (mina, joon, ghost, silent):
        assert (await confirm(**key, opposite=pair(joon, unfit))).outcome == "INVALID"
    assert (await confirm(**key, date=day(moim, 1))).outcome == "INVALID"
    assert (await confirm(**key, date=day(moim, 14))).outcome == "OUT_OF_RANGE"
    assert (await confirm(similar=pair(mina, joon))).outcome == "REQUIRED"
    race = await asyncio.gather(confirm(**key), confirm(**key))
    (match,) = [one.value["match"] for one in race if one.outcome == "OK"]
    assert match == seen | {"id": match["id"], "adjusted": False, "automatic": False}
    assert (await stream.next())["match"]["id"] == match["id"]

    await confirm(**key, opposite=pair(daniel, joon), replace=True)
    shown = (await club.read(mina, f"library {{ {MATCH} }}"))["library"]["match"]
    assert (shown["adjusted"], shown["method"]) == (True, "LOCAL")
    assert (shown["similar"], shown["opposite"]["reason"]) == (seen["similar"], "운영자의 말")
    await stream.next()

    # One that is confirmed ahead is the admins' until its day.
    ahead = await confirm(date=day(moim, 1), similar=pair(mina, joon), opposite=pair(subin, daniel))
    ahead = ahead.value["match"]
    assert (ahead["method"], await node(mina, ahead["id"])) == ("ADMIN", "NOT_FOUND")
    both = f'matches {{ totalCount }} library(date: "{day(moim, 1)}") {{ outcome }}'
    for who, count, outcome in ((mina, 1, "PENDING"), (club.root, 2, "MATCHED")):
        assert await club.read(who, both) == {
            "matches": {"totalCount": count},
            "library": {"outcome": outcome},
        }
    moim.clock.advance(days=1)
    set_hour(moim, 0)
    await moim.run_scheduled("match-cohorts")
    assert (await stream.next())["match"] == {"id": ahead["id"], "date": day(moim)}


async def test_the_job_matches_once_when_there_are_four(start):
    moim, twin = await start(), await start()
    moim.clock.advance(days=500)  # Past the cohorts of other tests.
    set_hour(moim, 7)
    club = await Club.create(moim)
    people = await club.people(*"abcd")
    for who in (*people[:3], await club.person(role="ADMIN")):
        await club.submit(who)
    await club.submit(people[3], status="DRAFT")
    await moim.run_scheduled("match-cohorts")
    few = {"outcome": "TOO_FEW_PEOPLE", "eligibleCount": 3}
    assert await preview(club, "outcome eligibleCount") == few
    assert await club.read(people[0], "library { outcome eligibleCount }") == {"library": few}

    await club.submit(people[3])
    stream = await club.watch(people[0], PUBLISHED)
    for _ in range(2):
        set_hour(moim, 6.99)
        await moim.run_scheduled("match-cohorts")
        assert (await club.read(people[0], "library { outcome }"))["library"][
            "outcome"
        ] == "PENDING"
        set_hour(moim, 7)
        await asyncio.gather(*(one.run_scheduled("match-cohorts") for one in (moim, twin, twin)))
        assert (await stream.next())["match"]["date"] == day(moim)
        moim.clock.advance(days=1)
    past = await club.read(people[0], "matches { nodes { date automatic } }")
    assert past["matches"]["nodes"] == [{"date": day(moim, n), "automatic": True} for n in (-1, -2)]


async def test_the_model_gets_no_names_and_a_bad_answer_falls_back(start):
    with local_assistant() as assistant:
        club = await Club.create(await start(**assistant.settings))
        people = await readers(club)
        review = f"{REVIEW} 민아님과 DANIEL, 서준호 씨! {people[0].phone} 또는 +82 10 1234 5678"
        await club.submit(await club.person("임태오"), review=review)

        def reply(*ids, reason="둘 다 편지를 좋아해요"):
            pairs = [{"first": a, "second": b, "reason": reason} for a, b in (ids[:2], ids[2:])]
            return dict(zip(("similar", "opposite"), pairs, strict=True))

        def by_genre(data):
            known = {person["id"]: person["genres"] for person in data["people"]}
            return reply(
                *(id for genre in ("과학", "History", "시") for id in known if genre in known[id])
            )

        assistant.reply = by_genre
        seen = await preview(club, f"key {PAIRS}")
        assert (seen["method"], names(seen["similar"])) == ("MODEL", {"서준호", "Daniel Reyes"})
        sent = json.dumps(assistant.data, ensure_ascii=False).lower()
        assert "님과" in sent
        for private in ("민아", "daniel", "준호", "태오", "7000", "5678", people[0].seat[-8:]):
            assert private not in sent
        made = await club.root.do(
            "confirmDailyMatch", MATCH, cohortId=club.id, previewKey=seen["key"]
        )
        assert made["match"]["method"] == "MODEL"

        def without_the_due(data):
            return reply(
                *(one["id"] for one in data["people"] if one["id"] not in data["mustInclude"])
            )

        for assistant.reply in (
            reply("p1", "p2", "p3", "p9"),
            reply("p1", "p2", "p3", "p1"),
            reply("p1", "p2", "p3", "p4", reason=" "),
            "not JSON",
        ):
            assert (await preview(club))["method"] == "LOCAL"
        assistant.reply = without_the_due
        tomorrow = await preview(club, date=day(club.moim, 1))
        assert tomorrow["method"] == "LOCAL"
        assert "임태오" in names(tomorrow["similar"]) | names(tomorrow["opposite"])
        assistant.reply, assistant.status = by_genre, 500
        assert (await preview(club))["method"] == "LOCAL"


def test_the_rotation_is_fair_at_any_size():
    draw = random.Random(7)
    words = ["사랑", "우주", "편지", "여행", "history", "science", "가족", "바다"]
    for size in (4, 5, 6, 7, 9, 14, 30):
        people = [
            Candidate(
                UUID(int=draw.getrandbits(128)),
                *(draw.sample(words, draw.randint(0, 3)) for _ in range(4)),
            )
            for _ in range(size + 1)
        ]
        history, earlier, counts = [], [], Counter({one.id: 0 for one in people[:size]})
        for number in range(30):
            present = people if number >= 20 else people[:size]
            turn = rotation.turn(
                [one.id for one in present], history, date(2026, 1, 1) + timedelta(number)
            )
            pool = [one for one in present if one.id in turn.pool]
            pairs = local.pairs(pool, turn.required, earlier, "en")
            history.append({*pairs[0].ids, *pairs[1].ids})
            earlier += [pair.ids for pair in pairs]
            counts.update(history[-1])
            assert len(history[-1]) == 4
            assert all(pair.reason for pair in pairs)
            assert number >= 20 or max(counts.values()) - min(counts.values()) <= 1
        # A late starter gets their turn, without catching up day after day.
        assert 1 <= counts[people[-1].id] <= 40 // size + 2
