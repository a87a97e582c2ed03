"""Made-up spaces."""

from datasources.accounts.tables import USERS, PlanTier, UserKind
from gateway.demo.cast import Cast
from resolvers.memberships import adjusting
from resolvers.spaces import chat, joining, moderation, parties, roles, spaces


async def fill(cast: Cast) -> None:
    admin = await cast.persona("super-admin")
    owner = await cast.person("김서연", "space-owner")
    staff = await cast.person("박도윤", "space-staff")
    participant = await cast.person("Emma Clarke", "space-participant")
    muted = await cast.person("최민재", "space-muted")
    regular = await cast.person("이하은")
    await adjusting.grant_plan(cast.acting(admin), owner, PlanTier.PRO, "A community pilot")
    space = await spaces.create(
        cast.acting(owner),
        "수요일 언어 교환 · Wednesday Language Exchange",
        "한국어와 영어를 30분씩 연습합니다. Demo data: every person and message here is made up.",
        allow_guests=True,
        branding={"color": "#2f6f5e"},
    )
    guest = await USERS.insert(
        cast.ctx.db,
        kind=UserKind.GUEST,
        display_name="Noah",
        scope_id=space.id,
        created_at=cast.ctx.now,
    )
    cast.personas["space-guest"] = (guest.id, space.id)
    members = {
        user.id: await joining.join(cast.acting(user), space)
        for user in (staff, participant, muted, regular, guest)
    }
    await roles.assign_staff(cast.acting(owner), members[staff.id])

    await chat.announce(
        cast.acting(owner), space, "이번 주 주제는 '여행'입니다. This week: travel!"
    )
    for sender, text in (
        (staff, "안녕하세요! 7시에 한국어로 시작하고 7시 30분에 영어로 바꿀게요."),
        (participant, "Hi everyone! 저는 지난달에 부산에 갔어요. Did I say that right?"),
        (regular, "완벽해요! 부산에서 뭐가 제일 맛있었어요?"),
        (participant, "돼지국밥! I had it three days in a row."),
        (guest, "First time here. Is it okay if I just listen today?"),
        (owner, "Of course, Noah. 편하게 들으세요."),
    ):
        message = await chat.send(cast.acting(sender), space, text)
    spam = await chat.send(cast.acting(muted), space, "★ 항공권 특가! 지금 바로 연락 주세요 ★")
    await chat.delete(cast.acting(staff), spam, "광고")
    await moderation.mute(cast.acting(staff), members[muted.id], 60 * 24 * 365, "광고 반복")
    whisper = await chat.send(
        cast.acting(regular), space, "발음 연습 같이 할래요?", whisper_to=members[participant.id]
    )
    party = await parties.create(cast.acting(regular), space, "초급반 · Beginners")
    await parties.join(cast.acting(participant), party)
    await chat.send(cast.acting(regular), space, "여기서는 천천히 말해도 돼요.", party=party)

    private = await spaces.create(
        cast.acting(owner), "운영진 회의실", "Demo data: made up.", invite_only=True
    )
    await chat.send(cast.acting(owner), private, "다음 달 주제를 정해 봅시다.")

    for name, row in {
        "space": space,
        "space-private": private,
        "space-staff-member": members[staff.id],
        "space-participant-member": members[participant.id],
        "space-party": party,
        "space-message": message,
        "space-whisper": whisper,
    }.items():
        cast.name(name, row)
