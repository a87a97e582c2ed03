"""Every quick way to a page gives what reading all places would, and reads few rows."""

import math
import random
from uuid import UUID

import pytest

from core.ids import global_id, key_of
from datasources.migrations import migrate
from datasources.places.search import derived_columns, folded
from datasources.places.shortlists import FEW
from datasources.places.tables import PLACES
from tests.support.database import empty_database
from tests.support.places import Circle
from tests.support.plans import rows_read_by

PAGE = """query($id: ID!, $first: Int, $after: String, $last: Int, $before: String,
    $sort: PlaceSort!, $text: String, $category: String, $tier: RatingTier, $bounds: BoundsInput,
    $near: PointInput, $withinMeters: Float, $counted: Boolean = true) { guide(id: $id) {
    places(first: $first, after: $after, last: $last, before: $before, sort: $sort, text: $text,
           category: $category, tier: $tier, bounds: $bounds, near: $near,
           withinMeters: $withinMeters) {
        totalCount @include(if: $counted) edges { cursor node { id } } } } }"""
WORDS = ["국밥", "칼국수", "달빛", "Café", "ｐｉｅ", "o'k", "a\\b", "&|!:*", "🍜", "집", "100%"]
CATEGORIES = ["한식"] * 12 + ["카페", "카페", "it's a\\bar", None]
CLUSTERS = [(37.5, 127.0), (35.1, 129.0), (-33.9, 151.2), (40.7, -74.0)]


def around(rng, lat, lng, degrees):
    lat, lng = lat + rng.uniform(-degrees, degrees), lng + rng.uniform(-degrees, degrees)
    return max(-90, min(90, lat)), (lng + 180) % 360 - 180


LAYOUTS = {
    "city": lambda rng: around(rng, 37.5, 127, 0.15),
    "one spot": lambda rng: (37.5, 127.0),
    "clusters": lambda rng: around(rng, *rng.choice(CLUSTERS), rng.choice([0, 1e-7, 1e-3])),
    "poles": lambda rng: (around(rng, rng.choice([-89, 89]), 0, 1.2)[0], rng.uniform(-180, 180)),
    "date line": lambda rng: rng.choice([around(rng, -16.8, 180, 0.3)] * 9 + [(-16.8, 180.0)]),
    "globe": lambda rng: (rng.uniform(-90, 90), rng.uniform(-180, 180)),
}


async def fill(circle, rng, layout, count):
    rows = []
    for n in range(count):
        name = f"{' '.join(rng.sample(WORDS, 2))} {chr(0xAC00 + rng.randrange(400))}{n}"
        address = "서울 " + ("아주 긴 길 " * 45 + "끝집" if n % 250 == 7 else "마포구")
        category, (lat, lng) = rng.choice(CATEGORIES), LAYOUTS[layout](rng)
        average = rng.choice([0, 1.49, 2.5, 3.5, 4.5, *[4] * 8]) if n % 100 else 2
        row = {
            "id": UUID(int=rng.getrandbits(128)),
            "guide_id": key_of("Guide", circle.id),
            "external_id": str(n),
            "name": name,
            "address": address,
            "category": category,
            "lat": lat,
            "lng": lng,
            "source": "USER_ADDED",
            "status": "HIDDEN" if n % 20 == 1 else "ACTIVE",
            "created_by": key_of("GuideMember", circle.owner.member_id),
            "created_at": circle.moim.clock.now().replace(second=n % 60),
            "average": average,
            "review_count": n % 3,
        }
        rows.append(row | derived_columns(name, address, category))
    return await PLACES.insert_all(circle.moim.database, rows)


def meters(place, near):
    """In the steps of the release, whose cursors hold these values and so break ties by them."""
    lat, lng, near_lat, near_lng = (
        one + 360 for one in (place.lat, place.lng, near["lat"], near["lng"])
    )
    across = math.cos(math.radians(lat)) * math.cos(math.radians(near_lat))
    along = math.sin(math.radians(lat - near_lat) / 2) ** 2
    half_chord = math.sqrt(along + across * math.sin(math.radians(lng - near_lng) / 2) ** 2)
    return 2 * 6_371_008.8 * math.asin(min(1, half_chord))


def inside(place, south, west, north, east):
    between = west <= place.lng <= east if west <= east else not east < place.lng < west
    return between and south <= place.lat <= north


def expected(places, sort, text="", category=None, tier=None, bounds=None, near=None, **more):
    found = [
        place
        for place in places
        if place.status == "ACTIVE"
        and all(word in place.search_text for word in folded(text).split())
        and category in (None, place.category)
        and tier in (None, "-FCBAS"[math.floor(place.average + 0.5)])
        and (bounds is None or inside(place, **bounds))
        and ("withinMeters" not in more or meters(place, near) <= more["withinMeters"])
    ]
    value = {
        "NAME": lambda place: place.sort_name,
        "NEWEST": lambda place: place.created_at,
        "RATING": lambda place: (place.average, place.review_count),
        "DISTANCE": lambda place: meters(place, near),
    }[sort]
    found.sort(key=lambda place: (value(place), place.id), reverse=sort in ("NEWEST", "RATING"))
    return [global_id("Place", place.id) for place in found]


def some_search(rng, places):
    """Its values come from the places, so that many lie exactly on an edge."""
    one, other = rng.sample(places, 2)
    lat, lng = rng.choice(
        [
            *(around(rng, one.lat, one.lng, degrees) for degrees in (0, 0.01, 0.01, 3, 40)),
            *((-one.lat, one.lng - math.copysign(180, one.lng)), (90, 0), (-90, 5), (0, -180)),
        ]
    )
    near, start = {"lat": lat, "lng": lng}, rng.randrange(len(one.name))
    part = one.name[start : start + rng.choice([1, 2, 3, 9])]
    south, north = sorted([one.lat, other.lat])
    filters = {
        "text": rng.choice([part, part, "서울 구", "국", "끝집", "없는말", f"{part} 마포", "밥국"]),
        "category": rng.choice([*CATEGORIES[-5:-1], "한"]),
        "tier": rng.choice("SABCF"),
        "bounds": {"south": south, "north": north, "west": one.lng, "east": other.lng},
        "withinMeters": rng.choice([0, 500, meters(other, near), 20_100_000]),
    }
    chosen = rng.sample(sorted(filters), rng.choice([0, 1, 1, 1, 2, 3]))
    sort = rng.choice(["NAME", "NEWEST", "RATING", *["DISTANCE"] * 4])
    return {"sort": sort, "near": near} | {name: filters[name] for name in chosen}


async def page(circle, **arguments):
    found = (await circle.moim.visitor.query(PAGE, id=circle.id, **arguments))["places"]
    ids = [edge["node"]["id"] for edge in found["edges"]]
    return ids, [edge["cursor"] for edge in found["edges"]], found.get("totalCount")


@pytest.mark.parametrize("layout", LAYOUTS)
async def test_pages_equal_a_plain_computation(moim, layout):
    rng, circle = random.Random(layout), await Circle.create(moim)
    places = await fill(circle, rng, layout, 2 * FEW + 100)
    for _ in range(25):
        search = some_search(rng, places)
        every, size = expected(places, **search), rng.choice([3, 20])
        ids, cursors, count = await page(circle, first=size, **search)
        assert (ids, count) == (every[:size], len(every)), search
        if not ids:
            continue
        search["counted"] = False
        ids, *_ = await page(circle, first=size, after=cursors[-1], **search)
        assert ids == every[size : 2 * size], search
        ids, cursors, _ = await page(circle, last=size, **search)
        assert ids == every[-size:], search
        ends = {"after": cursors[0], "before": cursors[-1]}
        assert (await page(circle, first=size, **ends, **search))[0] == ids[1:-1], search


async def test_a_search_follows_each_change_to_a_place(circle):
    """The other places push this one off the start of every list."""
    await fill(circle, random.Random(1), "city", 60)
    place = await circle.place("힣 여울", lat=10, lng=10, category="분식")

    async def finds(text, category, degrees):
        near = {"lat": degrees, "lng": degrees}
        searches = [{"text": text}, {"category": category}, {"near": near, "withinMeters": 1}]
        found = [await page(circle, first=1, sort="NAME", **search) for search in searches]
        found.append(await page(circle, first=1, sort="DISTANCE", near=near))
        return [ids == [place] for ids, *_ in found]

    assert all(await finds("여울", "분식", 10))
    await circle.owner.do("updatePlace", placeId=place, name="힣 나루")
    await circle.owner.do("updatePlace", placeId=place, category="양식")
    assert all(await finds("나루", "양식", 10))
    await circle.owner.do("updatePlace", placeId=place, lat=20, lng=20)
    assert all(await finds("나루", "양식", 20))
    await circle.owner.do("hidePlace", placeId=place)
    assert not any(await finds("나루", "양식", 20))
    await circle.owner.do("restorePlace", placeId=place)
    assert all(await finds("나루", "양식", 20))


async def test_a_page_of_a_large_guide_reads_few_rows(servers, start):
    url = await empty_database(servers.database_url)
    await migrate(url)
    moim, rng = await start(database_url=url), random.Random(2)
    circle = await Circle.create(moim)
    await fill(circle, rng, "city", 5_000)
    for _ in range(30):  # Postgres plans for a guide of average size.
        await fill(await Circle.create(moim, circle.owner), rng, "city", 10)
    await moim.database.fetch("ANALYZE")
    here = {"near": {"lat": 37.5, "lng": 127}}
    block = {"south": 37.5, "north": 37.51, "west": 127, "east": 127.01}
    nearest = {"sort": "DISTANCE", **here}
    after = (await page(circle, first=40, **nearest))[1][-1]
    for most, search in [
        (150, nearest),
        (200, nearest | {"after": after}),
        (400, nearest | {"near": {"lat": 35.1, "lng": 129}}),
        (400, nearest | {"near": {"lat": 40.7, "lng": -74}}),
        (400, nearest | {"near": {"lat": 90, "lng": 0}}),
        (150, nearest | {"withinMeters": 50_000}),
        (400, nearest | {"category": "한식"}),
        (400, nearest | {"text": "없는말"}),
        (150, {"sort": "NAME", "text": "서울"}),
        (400, {"sort": "RATING", "text": "없는말", "counted": True}),
        (400, {"sort": "RATING", "text": "4321", "counted": True}),
        (400, {"sort": "NEWEST", "text": "각"}),
        (400, {"sort": "NAME", "category": "없는 것"}),
        (400, {"sort": "NAME", "tier": "C"}),
        (150, {"sort": "RATING", "tier": "F"}),
        (400, {"sort": "NAME", "withinMeters": 1_000, **here}),
        (400, {"sort": "NAME", "bounds": block}),
    ]:
        work = page(circle, first=20, **{"counted": False} | search)
        assert 0 < await rows_read_by(moim, work) <= most, search
