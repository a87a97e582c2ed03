"""Made-up reports, a suspension and an API key."""

from core.ids import global_id
from datasources.accounts.tables import USERS, PlanTier
from datasources.admin.tables import REPORTS, Report, ReportReason
from gateway.demo.cast import Cast
from resolvers import paging
from resolvers.accounts import api_keys
from resolvers.admin import log, moderation, reporting, users
from resolvers.spaces import chat, joining, spaces
from schema.nodes import entities


async def fill(cast: Cast) -> None:
    admin, moderator = await cast.persona("admin"), await cast.persona("moderator")
    customer = await cast.person("윤지호", "premium-owner")
    spammer = await cast.person("Lucky Deals 24")
    reader = await cast.person("Hannah Cho", "reporter")
    customer = await USERS.update(cast.ctx.db, customer, plan=PlanTier.PREMIUM)
    key, _ = await api_keys.create(cast.acting(customer), "출석 봇 · Attendance bot")

    space = await spaces.create(cast.acting(customer), "새벽 독서 모임", "Demo data: made up.")
    for user in (spammer, reader):
        await joining.join(cast.acting(user), space)

    async def report(persona: str, target_id: str, reason: ReportReason, note: str) -> Report:
        ctx = cast.acting(await cast.persona(persona))
        report_id = await reporting.file(ctx, entities(ctx.services.areas), target_id, reason, note)
        filed = await ctx.reads.one(REPORTS.by_id, report_id)
        assert filed
        return filed

    filed = []
    for text, note in (
        ("하루 30분으로 월 500 보장! 지금 문의하세요", "같은 광고를 계속 올려요."),
        ("Send me your number for a free gift card!", "Asks everyone for phone numbers."),
    ):
        message = await chat.send(cast.acting(spammer), space, text)
        target_id = global_id("ChatMessage", message.id)
        filed.append(await report("reporter", target_id, ReportReason.SPAM, note))
    await moderation.resolve(cast.acting(moderator), filed[0], True, "광고")
    await users.suspend(cast.acting(admin), spammer, "광고 반복 · Repeated advertising")
    unfounded = await report(
        "guide-owner", cast.ids["review"], ReportReason.OTHER, "다른 가게 리뷰 같아요."
    )
    await moderation.dismiss(cast.acting(moderator), unfounded, "The review is about this place.")

    (listed,) = await log.entries(cast.acting(admin), [await log.whole_log(cast.ctx)])
    (page,) = await paging.pages(cast.ctx, [listed], paging.PageRequest(1))
    assert isinstance(page, paging.Page)
    for name, row in {
        "report": filed[1],
        "report-resolved": filed[0],
        "user-suspended": spammer,
        "api-key": key,
        "audit-entry": page.nodes[0],
    }.items():
        cast.name(name, row)
