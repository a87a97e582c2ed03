"""Filters, orders and paging of a guide's places."""

import unicodedata

import pytest

from tests.support.places import look, read

SOUP, NOODLES, CAFE, PIES, FIJI = (
    "달빛 국밥",
    "가을 칼국수",
    "café 100%",
    "Harbour Pies",
    "피지 식당",
)
CITY_HALL = "{lat: 37.5665, lng: 126.978}"


@pytest.fixture
async def guide(circle):
    for name, address, category, lat, lng, tiers in [
        (SOUP, "서울 중구", "한식", 37.5665, 126.978, "SA"),
        (NOODLES, "부산 해운대구", "한식", 35.1587, 129.1604, "BB"),
        (CAFE, "서울 마포구", "카페", 37.5502, 126.9213, "B"),
        (PIES, "Sydney", None, -33.8568, 151.2153, ""),
        (FIJI, "Taveuni", None, -16.8, -179.9, "F"),
    ]:
        circle.moim.clock.advance(minutes=1)
        place = await circle.place(name, address=address, category=category, lat=lat, lng=lng)
        for tier in tiers:
            await circle.review(circle.member, place, tier)
    return circle


async def walk(circle, arguments, size, backward=False):
    """The names on every page, in the list's order."""
    take, since, more, edge = "first", "after", "hasNextPage", "endCursor"
    if backward:
        take, since, more, edge = "last", "before", "hasPreviousPage", "startCursor"
    query = f"""query($id: ID!, $cursor: String) {{ guide(id: $id) {{
        places({take}: {size}, {since}: $cursor, {arguments}) {{
            nodes {{ name }} pageInfo {{ more: {more} cursor: {edge} }} }} }} }}"""
    names, info = [], {"more": True, "cursor": None}
    while info["more"]:
        page = (await circle.moim.visitor.query(query, id=circle.id, cursor=info["cursor"]))[
            "places"
        ]
        found, info = [place["name"] for place in page["nodes"]], page["pageInfo"]
        names = found + names if backward else names + found
    return names


async def test_filters(guide):
    cases = {
        'text: "국"': [NOODLES, SOUP],
        'text: "빛국밥"': [SOUP],
        f'text: "{unicodedata.normalize("NFD", "칼국")}"': [NOODLES],
        'text: " 한식  서울 "': [SOUP],
        'text: "CAFÉ"': [CAFE],
        'text: "ｐｉｅ"': [PIES],
        'text: "%"': [CAFE],
        'text: "_"': [],
        'text: "\' OR 1=1 --"': [],
        'text: "밥서"': [],
        'text: ""': [CAFE, PIES, NOODLES, SOUP, FIJI],
        'category: "한식"': [NOODLES, SOUP],
        'category: "한"': [],
        "tier: S": [SOUP],
        "tier: A": [],
        "tier: B": [CAFE, NOODLES],
        "tier: F": [FIJI],
        "bounds: {south: 37.5502, west: 126, north: 38, east: 126.978}": [CAFE, SOUP],
        "bounds: {south: -40, west: 150, north: 0, east: -170}": [PIES, FIJI],
        f"near: {CITY_HALL}, withinMeters: 0": [SOUP],
        f"near: {CITY_HALL}, withinMeters: 5300": [SOUP],
        f"near: {CITY_HALL}, withinMeters: 5350": [CAFE, SOUP],
        "near: {lat: -16.8, lng: 179.9}, withinMeters: 25000": [FIJI],
        f'text: "구", category: "한식", tier: B, near: {CITY_HALL}, withinMeters: 400000': [
            NOODLES
        ],
    }
    assert {arguments: await guide.names(arguments) for arguments in cases} == cases
    assert await guide.read(guide.moim.visitor, "categories") == {"categories": ["한식", "카페"]}
    for arguments in (
        "sort: DISTANCE",
        "withinMeters: 5",
        "near: {lat: 91, lng: 0}",
        "bounds: {south: 2, west: 0, north: 1, east: 1}",
    ):
        result = await look(guide.moim.visitor, guide.id, f"places({arguments}) {{ totalCount }}")
        assert result.codes == ["BAD_USER_INPUT"], arguments


async def test_orders_hold_across_pages_in_both_directions(guide):
    for arguments, names in {
        "sort: NAME": [CAFE, PIES, NOODLES, SOUP, FIJI],
        "sort: NEWEST": [FIJI, PIES, CAFE, NOODLES, SOUP],
        "sort: RATING": [SOUP, NOODLES, CAFE, FIJI, PIES],
        f"sort: DISTANCE, near: {CITY_HALL}": [SOUP, CAFE, NOODLES, FIJI, PIES],
    }.items():
        assert await walk(guide, arguments, 2) == await walk(guide, arguments, 2, True) == names


async def test_ties_lose_and_repeat_nothing(circle):
    names = [f"가게 {n}" for n in range(7)]
    await circle.import_file([("name", "lat", "lng"), *((name, 37.1, 127.1) for name in names)])
    for arguments in ("sort: NEWEST", "sort: RATING", f"sort: DISTANCE, near: {CITY_HALL}"):
        assert sorted(await walk(circle, arguments, 3)) == names


async def test_distance_is_along_the_globe(circle):
    place = await circle.place(lat=0, lng=0)
    select = "a: distanceMeters(to: {lat: 1, lng: 0}) b: distanceMeters(to: {lat: 0, lng: 180})"
    found = await read(circle.moim.visitor, place, select)
    assert found == pytest.approx({"a": 111_195, "b": 20_015_114}, abs=1)


async def test_extreme_values_do_not_break_the_list_for_others(circle):
    names = ["a", "🍜" * 200, "🥟" * 200]
    for name, lat in zip(names, (0, 1e-200, 5e-324), strict=True):
        await circle.place(name, lat=lat, lng=lat)
    assert await walk(circle, "sort: NAME", 1) == names
    for near in (
        "{lat: 0, lng: 0}",
        "{lat: 1e-300, lng: 5e-324}",
        "{lat: 90, lng: 1e-150}",
        "{lat: -90, lng: 0}",
    ):
        assert sorted(await walk(circle, f"sort: DISTANCE, near: {near}", 2)) == names
