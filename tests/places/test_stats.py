"""Stored stats equal counted ones, whatever happens and in whatever order."""

import asyncio
import random

import pytest

from core.ids import key_of
from tests.support.places import LONG_AGO, nodes, read

TIERS = "SABCF"


def figures(tiers, visits):
    """What `Circle.stats` should give."""
    average = sum(5 - TIERS.index(tier) for tier in tiers) / len(tiers) if tiers else None
    return [tiers.count(tier) for tier in TIERS], average, visits


async def counted(circle, place):
    reviews = await nodes(circle.owner, place, "reviews", "tier hiddenAt")
    visits = await nodes(circle.owner, place, "visits", "id")
    return figures([one["tier"] for one in reviews if not one["hiddenAt"]], len(visits))


async def test_known_figures_and_a_recount_that_corrects(circle):
    place, untouched = await circle.place(), await circle.place()
    for tier in "SSBC":
        await circle.review(circle.member, place, tier)
    await circle.visit(circle.member, place)
    assert await circle.stats(place) == ([2, 0, 1, 1, 0], 3.75, 1)
    tiers = [(await read(circle.owner, id, "stats { tier }"))["stats"] for id in (place, untouched)]
    assert tiers == [{"tier": "A"}, {"tier": None}]

    spoil = "UPDATE places SET count_f = 9, visit_count = 0 WHERE id = $1"
    await circle.moim.database.fetch(spoil, key_of("Place", place))
    assert [await circle.corrected(), await circle.corrected()] == [1, 0]
    assert await circle.stats(place) == ([2, 0, 1, 1, 0], 3.75, 1)


@pytest.mark.parametrize("seed", [1, 2, 3])
async def test_stored_stats_follow_a_model_through_random_acts(circle, seed):
    chance, owner = random.Random(seed), circle.owner
    places = [await circle.place(), await circle.place()]
    reviews, visits = {}, {}
    acts = ["create"] * 3 + ["edit", "hide", "restore"] * 2 + ["delete", "visit", "unvisit"]
    for step in range(60):
        act, tier = chance.choice(acts), chance.choice(TIERS)
        place, author = chance.choice(places), chance.choice((owner, circle.member))
        if act == "visit" or (act == "unvisit" and not visits):
            visits[await circle.visit(author, place)] = (place, author)
        elif act == "unvisit":
            place, author = visits.pop(id := chance.choice(list(visits)))
            await author.do("deleteVisit", visitId=id)
        elif act == "create" or not reviews:
            visit = {"visitedAt": LONG_AGO} if chance.random() < 0.3 else None
            id = await circle.review(author, place, tier, newVisit=visit)
            reviews[id] = {"place": place, "author": author, "tier": tier, "hidden": False}
            if visit:
                visits[(await read(author, id, "visit { id }"))["visit"]["id"]] = (place, author)
        else:
            review = reviews[id := chance.choice(list(reviews))]
            place = review["place"]
            if act == "edit":
                await review["author"].do("updateReview", reviewId=id, tier=tier)
                review["tier"] = tier
            elif act == "delete":
                await reviews.pop(id)["author"].do("deleteReview", reviewId=id)
            else:
                await owner.do(f"{act}Review", reviewId=id)
                review["hidden"] = act == "hide"
        tiers = [r["tier"] for r in reviews.values() if r["place"] == place and not r["hidden"]]
        visited = sum(at == place for at, _ in visits.values())
        assert await circle.stats(place) == figures(tiers, visited), (step, act)
        if step % 10 == 9:
            assert await circle.corrected() == 0


async def test_stats_stay_exact_when_writes_race_on_two_servers(circle, start):
    second, place = await start(), await circle.place()
    members, owners = [[one, one.at(second)] for one in (circle.member, circle.owner)]
    made = [circle.review(members[n % 2], place, TIERS[n % 5]) for n in range(15)]
    reviews = await asyncio.gather(*made)
    visits = await asyncio.gather(*(circle.visit(members[n % 2], place) for n in range(4)))
    assert await circle.stats(place) == ([3] * 5, 3, 4)

    chance, acts = random.Random(7), []
    for member, owner in zip(members, owners, strict=True):
        acts += [member.attempt("deleteReview", reviewId=id) for id in reviews[:4]]
        acts += [member.attempt("deleteVisit", visitId=id) for id in visits[:3]]
        acts += [owner.attempt("hideReview", reviewId=id) for id in reviews[2:10]]
        acts += [owner.attempt("restoreReview", reviewId=id) for id in reviews[6:10]]
        acts += [
            member.attempt("updateReview", reviewId=id, tier=chance.choice(TIERS)) for id in reviews
        ]
        acts += [
            member.attempt("createReview", placeId=place, tier="F", body="글") for _ in range(3)
        ]
        acts += [owner.attempt("recomputePlaceStats", "correctedCount", guideId=circle.id)]
    chance.shuffle(acts)
    results = await asyncio.gather(*acts)
    assert {result.outcome for result in results} == {"OK", "NOT_FOUND"}
    assert not any((result.value or {}).get("correctedCount") for result in results)
    assert await circle.stats(place) == await counted(circle, place)
    assert await circle.corrected() == 0
