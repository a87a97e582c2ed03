"""A made-up guide. No place, address or review in it is real."""

from datasources.places.tables import AUTHORS, LOG, ChangeRequestType, RatingTier
from gateway.demo.cast import Cast
from gateway.demo.place_rows import add_places
from resolvers import paging
from resolvers.places import guides, members, places, requests, reviews, visits
from resolvers.places.own import own_member

_LABELS = ("인생 맛집", "또 갈 곳", "괜찮아요", "근처라면", "한 번으로 충분")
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
    authors = [await own_member(cast.acting(owner), guide)]
    for user, nickname in writers:
        record = await members.join(cast.acting(user), guide, nickname)
        authors.append(await members.approve(cast.acting(owner), record))
    waiting = await members.join(cast.acting(pending), guide, "새내기")

    added = await add_places(cast.ctx, authors)
    spam = await reviews.create(cast.acting(writers[-1][0]), added[0], RatingTier.S, "쿠폰 팝니다!")
    await reviews.hide(cast.acting(owner), spam, "광고")
    visit = await visits.create(cast.acting(member), added[0], cast.ctx.now, "동료")
    own = await reviews.create(
        cast.acting(member), added[0], RatingTier.A, "Good in winter, too.", visit=visit
    )
    await places.hide(cast.acting(owner), added[-1], "공사 중")
    request = await requests.create(
        cast.acting(member),
        added[1],
        ChangeRequestType.PLACE_EDIT,
        {"address": "서울 중구 가상로 200"},
        "길 건너로 이전했어요.",
    )
    (author,) = await AUTHORS.by_id(cast.ctx.db, [own.author_id])
    ctx = cast.acting(owner)
    (log,) = await paging.pages(ctx, [LOG.listing.of(guide.id, None)], paging.PageRequest(1))
    assert isinstance(log, paging.Page)
    for name, row in {
        "guide": guide,
        "guide-author": author,
        "guide-log-entry": log.nodes[0],
        "guide-member": authors[1],
        "guide-pending-member": waiting,
        "place": added[0],
        "place-hidden": added[-1],
        "place-change-request": request,
        "review": own,
        "review-hidden": spam,
        "visit": visit,
    }.items():
        cast.name(name, row)
