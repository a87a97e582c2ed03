"""A made-up guide. No place, address or review in it is real."""

import random
from datetime import timedelta
from itertools import product

from datasources.accounts.tables import User
from datasources.places.tables import ChangeRequestType, Guide, Place, RatingTier, RevisitIntent
from gateway.demo.cast import Cast
from resolvers.places import guides, members, places, requests, reviews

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
_LABELS = ("인생 맛집", "또 갈 곳", "괜찮아요", "근처라면", "한 번으로 충분")
_BODIES = {
    RatingTier.S: ("{ko} 하나로 줄 설 이유가 충분해요.", "Worth crossing town for the {en}."),
    RatingTier.A: ("{ko} 덕분에 또 가고 싶어요. 점심엔 붐벼요.", "Very good {en}, and kind staff."),
    RatingTier.B: ("{ko}도 가격도 무난합니다.", "Decent {en}. Fine for a quick lunch."),
    RatingTier.C: ("{ko}만 보면 기대보다 아쉬웠어요.", "A long wait for ordinary {en}."),
    RatingTier.F: ("{ko} 때문에 다시 가진 않을 것 같아요.", "I could not finish the {en}."),
}
_WRITERS = (
    ("윤지호", "국물파"),
    ("Liam Park", "noodle_liam"),
    ("한수아", "빵순이"),
    ("오태양", "매운맛"),
)


async def fill(cast: Cast) -> None:
    owner = await cast.person("강예린", "guide-owner")
    member = await cast.person("Olivia Han", "guide-member")
    pending = await cast.person("서준우", "guide-pending")
    guide = await guides.create(
        cast.acting(owner),
        "서울 점심 지도 · Seoul Lunch Map",
        "지도지기",
        "Demo data: every place, address and review here is made up.",
    )
    labels = [
        {"tier": tier, "label": label} for tier, label in zip(RatingTier, _LABELS, strict=True)
    ]
    await guides.set_labels(cast.acting(owner), guide, labels)
    writers = [(member, "olive"), *[(await cast.person(name), nick) for name, nick in _WRITERS]]
    for user, nickname in writers:
        record = await members.join(cast.acting(user), guide, nickname)
        await members.approve(cast.acting(owner), record)
    waiting = await members.join(cast.acting(pending), guide, "새내기")

    added = await _add_places(cast, guide, [owner, *(user for user, _ in writers)])
    spam = await reviews.create(cast.acting(writers[-1][0]), added[0], RatingTier.S, "쿠폰 팝니다!")
    await reviews.hide(cast.acting(owner), spam, "광고")
    own = await reviews.create(cast.acting(member), added[0], RatingTier.A, "Good in winter, too.")
    await places.hide(cast.acting(owner), added[-1], "공사 중")
    request = await requests.create(
        cast.acting(member),
        added[1],
        ChangeRequestType.PLACE_EDIT,
        {"address": "서울 중구 가상로 200"},
        "길 건너로 이전했어요.",
    )
    for name, row in {
        "guide": guide,
        "guide-pending-member": waiting,
        "place": added[0],
        "place-hidden": added[-1],
        "place-change-request": request,
        "review": own,
        "review-hidden": spam,
    }.items():
        cast.name(name, row)


async def _add_places(cast: Cast, guide: Guide, writers: list[User]) -> list[Place]:
    chance = random.Random(1)
    added = []
    for (prefix, street, lat, lng), (dish, category, ko, en) in product(_AREAS, _KINDS):
        place = await places.add(
            cast.acting(chance.choice(writers)),
            guide,
            name=f"{prefix} {dish}",
            address=f"서울 {street} {chance.randint(1, 120)}",
            lat=round(lat + chance.uniform(-0.008, 0.008), 6),
            lng=round(lng + chance.uniform(-0.008, 0.008), 6),
            category=category,
        )
        added.append(place)
        quality = chance.uniform(0, 3)
        for writer in chance.sample(writers, chance.randint(5, len(writers))):
            rank = min(4, max(0, round(chance.gauss(quality, 0.7))))
            tier = list(RatingTier)[rank]
            visit = {
                "visited_at": cast.ctx.now - timedelta(days=chance.randint(1, 300)),
                "companions": chance.choice((None, "동료", "가족", "friends")),
                "revisit_intent": list(RevisitIntent)[rank // 2],
            }
            body = chance.choice(_BODIES[tier]).format(ko=ko, en=en)
            with_visit = visit if chance.random() < 0.4 else None
            await reviews.create(cast.acting(writer), place, tier, body, new_visit=with_visit)
    return added
