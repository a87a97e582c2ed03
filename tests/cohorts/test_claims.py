import asyncio
from contextlib import AsyncExitStack

from core.ids import key_of
from datasources.connections import connect
from resolvers.cohorts.lockouts import BY_ADDRESS, BY_PHONE, BY_SEAT, BY_SEAT_A_DAY
from tests.cohorts.helpers import Club, ids, new_phone, node
from tests.support.database import holding_lock
from tests.support.files import upload_table


async def test_the_first_claim_sets_the_pin_and_failures_look_alike(moim, club):
    seat, phone = await club.add()
    _, admins_phone = await club.add(role="ADMIN")
    pins = ["1111", "22222", "33333333"]
    race = await asyncio.gather(*(club.try_claim(phone, pin) for pin in pins))
    (pin,) = [pin for pin, result in zip(pins, race, strict=True) if result.outcome == "OK"]
    mina = await club.claim(phone.replace("-", "")[1:], pin)
    assert mina.seat == seat
    other_code = (await Club.create(moim)).code
    failures = [
        await club.try_claim(phone, "9999"),
        await club.try_claim(new_phone(), pin),
        await club.try_claim(phone, pin, accessCode=other_code),
        await club.try_claim(admins_phone, pin),
    ]
    assert failures[0].outcome == "SIGN_IN_FAILED"
    assert all(failure["data"] == failures[0]["data"] for failure in failures)
    for bad in ("123", "123456789", "12ab"):
        assert (await club.try_claim(phone, bad)).outcome == "INVALID"
    sql = "SELECT pin_hash FROM cohort_participants WHERE id = $1"
    assert (await moim.database.fetch(sql, key_of("Participant", seat)))[0][0][:9] == "$argon2id"

    renewed = await club.claim(phone, pin, newPin="4444")
    assert await node(mina, club.id) == "UNAUTHENTICATED"
    assert (await club.try_claim(phone, pin)).outcome == "SIGN_IN_FAILED"
    moim.clock.advance(days=14, seconds=-1)
    assert await node(renewed, club.id) == "OK"
    moim.clock.advance(seconds=1)
    assert await node(renewed, club.id) == "UNAUTHENTICATED"


async def test_guesses_lock_the_seat_whether_or_not_it_exists(moim, club):
    seat, phone = await club.add()
    await club.claim(phone)
    for target in (phone, new_phone()):
        tries = await asyncio.gather(*(club.try_claim(target, f"{n:04}") for n in range(8)))
        assert [one.outcome for one in tries].count("SIGN_IN_FAILED") == BY_SEAT.limit
        assert (await club.try_claim(target)).outcome == "RATE_LIMITED"
    await club.claim((await club.add())[1])
    await club.root.do("resetCohortSeat", participantId=seat)
    await club.claim(phone, "5555")


async def test_guesses_lock_the_phone_and_the_address(moim, club):
    _, phone = await club.add()
    codes = [f"{n:04}" for n in range(BY_PHONE.limit + 1) if f"{n:04}" != club.code]
    for code in codes[: BY_PHONE.limit]:
        assert (await club.try_claim(phone, accessCode=code)).outcome == "SIGN_IN_FAILED"
    moim.clock.advance(seconds=BY_ADDRESS.seconds)
    assert (await club.try_claim(phone)).outcome == "RATE_LIMITED"

    moim.clock.advance(seconds=BY_PHONE.seconds)
    await club.claim(phone)  # A success uses up nothing.
    tries = await asyncio.gather(
        *(club.try_claim(new_phone()) for _ in range(BY_ADDRESS.limit + 3))
    )
    assert [one.outcome for one in tries].count("SIGN_IN_FAILED") == BY_ADDRESS.limit
    _, fresh = await club.add()
    assert (await club.try_claim(fresh)).outcome == "RATE_LIMITED"
    moim.clock.advance(seconds=BY_ADDRESS.seconds)
    await club.claim(fresh)


async def test_a_group_behind_one_address_signs_in_together(moim, club):
    phones = [new_phone() for _ in range(BY_ADDRESS.limit + 5)]
    file = await upload_table(club.root, [("name", "phone"), *(("x", one) for one in phones)])
    await club.root.do("importRoster", cohortId=club.id, fileId=file)
    lost = new_phone()
    for _ in range(BY_ADDRESS.limit):  # One person goes on trying after their own lockout.
        await club.try_claim(lost)
    url = moim.services.settings.database_url
    async with holding_lock(url, key_of("Cohort", club.id)), AsyncExitStack() as stack:
        db = await connect(url)
        stack.callback(db.terminate)
        counts = "SELECT count(*) FROM lockouts"
        all_counted = await db.fetchval(counts) + 3 * len(phones)
        tries = [asyncio.create_task(club.try_claim(phone)) for phone in phones]
        # Until all are under way at once, or one is turned away.
        while await db.fetchval(counts) < all_counted:
            if any(one.done() for one in tries):
                break
            await asyncio.sleep(0.01)
    assert {one.outcome for one in await asyncio.gather(*tries)} == {"OK"}


async def test_a_reset_in_another_cohort_gives_no_more_guesses(moim, club):
    _, phone = await club.add()
    await club.claim(phone)
    other = await Club.create(moim)
    admin = await other.person(role="ADMIN")
    twin = await admin.do(
        "addParticipant", "participant { id }", cohortId=other.id, name="x", phone=phone
    )
    for _ in range(BY_SEAT_A_DAY.limit // BY_SEAT.limit):
        for _ in range(BY_SEAT.limit):
            assert (await club.try_claim(phone, "0000")).outcome == "SIGN_IN_FAILED"
        await admin.do("resetCohortSeat", participantId=twin["participant"]["id"])
        moim.clock.advance(seconds=BY_SEAT.seconds)
    assert (await club.try_claim(phone)).outcome == "RATE_LIMITED"
    moim.clock.advance(days=1)
    await club.claim(phone)


async def test_a_reset_closes_what_was_private_to_the_next_claimant(moim, club):
    account = await club.link(await moim.user())
    first = await club.claim(account.phone)
    joon, admin = await club.person(), await club.person(role="ADMIN")
    cursor = (await club.mine(first, "inboxCursor"))["inboxCursor"]
    secret = await club.write(joon, first, "비밀")
    draft, submission = await club.submit(first, status="DRAFT"), await club.submit(first)
    streams = [await club.watch(who, "", "cohortInbox") for who in (first, account)]

    await admin.do("resetCohortSeat", participantId=first.seat)
    assert [await stream.end() for stream in streams] == ["UNAUTHENTICATED", "FORBIDDEN"]
    assert await node(account, club.id) == "FORBIDDEN"
    assert await club.logged("COHORT_SEAT_RESET", "actor { id } participant { id }") == [
        {"actor": {"id": admin.seat}, "participant": {"id": first.seat}}
    ]
    second = await club.claim(account.phone, "8888")
    for id in (secret["id"], secret["conversation"]["id"], draft):
        assert await node(second, id) == "NOT_FOUND"
    assert await node(second, submission) == "OK"
    assert await club.mine(
        second, "linked unreadMessageCount drafts { totalCount } conversations { totalCount }"
    ) == {
        "linked": False,
        "unreadMessageCount": 0,
        "drafts": {"totalCount": 0},
        "conversations": {"totalCount": 0},
    }
    assert await (await club.watch(second, "", "cohortInbox", cursor)).end() == "BAD_USER_INPUT"
    moim.clock.advance(seconds=1)
    await club.write(joon, second, "새 대화")
    talks = await club.mine(joon, "conversations { nodes { closed lastMessage { content } } }")
    assert talks["conversations"]["nodes"] == [
        {"closed": False, "lastMessage": {"content": "새 대화"}},
        {"closed": True, "lastMessage": {"content": "비밀"}},
    ]


async def test_an_admins_seat_takes_a_one_time_invitation(moim, club):
    promoted = await club.person()

    async def invite():
        made = await club.root.attempt(
            "inviteCohortAdmin", "invitation", participantId=promoted.seat
        )
        return made.value["invitation"] or made.outcome

    def accept(invitation):
        select = "session { participant { role } }"
        return moim.visitor.attempt(
            "acceptCohortInvitation", select, invitation=invitation, pin="2468"
        )

    async def make(role):
        await club.root.do("updateParticipant", participantId=promoted.seat, role=role)

    assert await invite() == "WRONG_STATE"
    await make("ADMIN")
    assert await node(promoted, club.id) == "UNAUTHENTICATED"
    assert (await club.try_claim(promoted.phone)).outcome == "SIGN_IN_FAILED"
    withdrawn = await invite()
    await make("GHOST")
    await make("ADMIN")
    assert (await accept(withdrawn)).outcome == "SIGN_IN_FAILED"
    expired = await invite()
    moim.clock.advance(days=7)
    assert (await accept(expired)).outcome == "SIGN_IN_FAILED"
    replaced, good = await invite(), await invite()
    race = await asyncio.gather(accept(replaced), accept(good), accept(good))
    assert [one.value["session"] for one in race if one.outcome == "OK"] == [
        {"participant": {"role": "ADMIN"}}
    ]
    assert race[0].outcome == "SIGN_IN_FAILED"
    assert await invite() == "WRONG_STATE"
    admin = await club.claim(promoted.phone, "2468")
    assert await club.read(admin, "accessCode") == {"accessCode": club.code}


async def test_an_account_links_seats_and_a_seat_opens_nothing_of_the_account(moim, club):
    account, other = await moim.user(role="SUPER_ADMIN"), await Club.create(moim)
    await other.link(account)
    await club.link(account)
    weak = await club.claim(account.phone)
    own = "{ viewer { cohorts { nodes { id } } } }"
    assert set(ids((await account.query(own))["cohorts"])) == {club.id, other.id}
    assert ids((await weak.query(own))["cohorts"]) == [club.id]
    assert await node(weak, other.id) == "FORBIDDEN"
    assert (await club.ask(weak, "accessCode")).codes == ["FORBIDDEN"]
    assert (await weak.send("{ viewer { email } }")).codes == ["FORBIDDEN"]
    assert await node(account, await club.submit(weak, status="DRAFT")) == "OK"

    async def link(who, phone=account.phone, pin="1234"):
        return (
            await who.attempt("linkCohortSeat", accessCode=club.code, phone=phone, pin=pin)
        ).outcome

    second = await moim.user()
    assert await link(second, pin="0000") == "SIGN_IN_FAILED"
    assert await link(second) == "TAKEN"
    assert await link(weak) == await link(await moim.user(kind="ANONYMOUS")) == "FORBIDDEN"
    assert await link(account, (await club.add())[1]) == "ALREADY_DONE"
    await weak.do("unlinkCohortSeat", participantId=weak.seat)
    assert await link(second) == "OK"

    # Suspending either way in closes the other too.
    sql = "UPDATE users SET status = 'SUSPENDED' WHERE id = $1"
    await moim.database.fetch(sql, key_of("User", second.id))
    assert await node(weak, club.id) == "FORBIDDEN"
    assert ids((await weak.query(own))["cohorts"]) == []
