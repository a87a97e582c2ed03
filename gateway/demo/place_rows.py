"""The made-up places of the demo guide, with their reviews and visits."""

import random
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import cycle, product
from typing import Any
from uuid import uuid4

from datasources.places import stats
from datasources.places.search import derived_columns
from datasources.places.tables import (
    PLACES,
    REVIEWS,
    VISITS,
    GuideMember,
    Place,
    PlaceSource,
    RatingTier,
    RevisitIntent,
)
from resolvers.context import Context

_AREAS = (
    ("달빛", "중구 가상로", 37.566, 126.991),
    ("느티나무", "마포구 상상길", 37.556, 126.910),
    ("골목끝", "성동구 허구로", 37.545, 127.056),
    ("구름", "종로구 꿈결길", 37.579, 126.971),
    ("Paper Moon", "용산구 이야기로", 37.535, 126.994),
    ("Blue Heron", "송파구 그림자길", 37.508, 127.106),
)
_KINDS = (
    ("국밥", "한식", "국물", "broth"),
    ("칼국수", "한식", "면발", "noodles"),
    ("냉면", "한식", "육수", "cold broth"),
    ("떡볶이", "분식", "양념", "sauce"),
    ("만두", "분식", "만두소", "filling"),
    ("돈가스", "일식", "튀김옷", "crust"),
    ("초밥", "일식", "생선", "fish"),
    ("짬뽕", "중식", "불맛", "smoky flavour"),
    ("파스타", "양식", "소스", "sauce"),
    ("베이커리", "빵집", "소금빵", "salt bread"),
    ("커피", "카페", "드립 커피", "filter coffee"),
)
_BODIES = {
    RatingTier.S: (
        "{ko} 하나로 줄 설 이유가 충분해요.",
        "Worth crossing town for the {en}.",
        "이번 달에만 세 번 갔어요. {ko} 최고!",
        "The best {en} I have had in Seoul.",
        "부모님 모시고 갔는데 {ko} 칭찬만 하셨어요.",
        "Go before noon: the {en} is no secret.",
    ),
    RatingTier.A: (
        "{ko} 덕분에 또 가고 싶어요. 점심엔 붐벼요.",
        "Very good {en}, and kind staff.",
        "혼자 가기 좋아요. {ko}도 훌륭합니다.",
        "A small room, but I would wait for that {en}.",
    ),
    RatingTier.B: (
        "{ko}도 가격도 무난합니다.",
        "Decent {en}. Fine for a quick lunch.",
        "빨리 나와서 좋아요. {ko} 맛은 보통.",
        "Big portions, and nothing wrong with the {en}.",
    ),
    RatingTier.C: (
        "{ko}만 보면 기대보다 아쉬웠어요.",
        "A long wait for ordinary {en}.",
        "예전 {ko} 맛이 아니에요.",
        "Pricey, and the {en} did not make up for it.",
    ),
    RatingTier.F: ("{ko} 때문에 다시 가진 않을 것 같아요.", "I could not finish the {en}."),
}


async def add_places(ctx: Context, authors: Sequence[GuideMember]) -> list[Place]:
    """Each gets a review by at least five of the authors. Written in bulk, to start quickly."""
    chance, guide_id = random.Random(1), authors[0].guide_id
    places: list[dict[str, Any]] = []
    visits, reviews = [], []
    bodies = {tier: cycle(texts) for tier, texts in _BODIES.items()}
    for (prefix, street, lat, lng), (dish, category, ko, en) in product(_AREAS, _KINDS):
        name, address = f"{prefix} {dish}", f"서울 {street} {chance.randint(1, 120)}"
        place = {
            "id": uuid4(),
            "guide_id": guide_id,
            "external_id": f"demo-{len(places) + 1}",
            "name": name,
            "address": address,
            "category": category,
            "lat": round(lat + chance.uniform(-0.008, 0.008), 6),
            "lng": round(lng + chance.uniform(-0.008, 0.008), 6),
            "source": PlaceSource.USER_ADDED,
            "created_by": chance.choice(authors).id,
            "created_at": ctx.now - timedelta(days=chance.randint(301, 365)),
        }
        places.append(place | derived_columns(name, address, category))
        for author, rank, when in _verdicts(chance, authors, ctx.now):
            tier = list(RatingTier)[rank]
            written = {"guide_id": guide_id, "place_id": place["id"], "author_id": author.id}
            review: dict[str, Any] = written | {"created_at": when}
            if chance.random() < 0.4:
                visit = {
                    "id": uuid4(),
                    "visited_at": when - timedelta(hours=3),
                    "companions": chance.choice((None, "동료", "가족", "friends")),
                    "revisit_intent": list(RevisitIntent)[rank // 2],
                }
                visits.append(review | visit)
                review["visit_id"] = visit["id"]
            body = next(bodies[tier]).format(ko=ko, en=en)
            reviews.append(review | {"tier": tier, "body": body})
    added = await PLACES.insert_all(ctx.db, places)
    await VISITS.insert_all(ctx.db, visits)
    await REVIEWS.insert_all(ctx.db, reviews)
    await stats.recompute(ctx.db, guide_id)
    return added


def _verdicts(
    chance: random.Random, authors: Sequence[GuideMember], now: datetime
) -> Iterator[tuple[GuideMember, int, datetime]]:
    """Who reviews one place, the rank of their tier, and when. They mostly agree."""
    quality = chance.uniform(0, 3)
    for author in chance.sample(authors, chance.randint(5, len(authors))):
        rank = min(4, max(0, round(chance.gauss(quality, 0.7))))
        yield author, rank, now - timedelta(days=chance.randint(1, 300))
