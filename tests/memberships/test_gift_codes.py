import re

from tests.memberships.helpers import has, on, outcomes
from tests.support.relay import redis_relay


async def new_code(admin, **terms):
    terms = {"durationDays": 30, "maxRedemptions": 100} | terms
    return (await admin.do("createGiftCode", "giftCode { id code }", **terms))["giftCode"]


def redeem(user, code):
    return user.attempt("redeemGiftCode", code=code)


async def test_the_frontends_operations_take_a_user_through_every_status(moim, admin):
    async def viewer(client):
        return (await client.run("memberships", "ViewerMembership")).value

    user = await moim.user()
    assert await viewer(moim.visitor) == {"status": "GUEST", "membership": None}
    assert await viewer(user) == {"status": "NON_MEMBER", "membership": None}
    made = await admin.run("memberships", "CreateGiftCode", durationDays=10, maxRedemptions=1)
    code = made.value["giftCode"]["code"]
    redeemed = await user.run("memberships", "RedeemGiftCode", code=code)
    assert redeemed.value["membership"] == {"type": "GIFT", "expiresAt": on(2, 10)}

    gift = {"type": "GIFT", "source": "CODE", "expiresAt": on(2, 10)}
    moim.clock.advance(days=10, seconds=-1)
    assert await viewer(user) == {"status": "MEMBER", "membership": gift}
    moim.clock.advance(seconds=1)
    assert await viewer(user) == {"status": "EXPIRED", "membership": gift}


async def test_days_start_from_the_later_of_the_expiry_and_now(moim, admin):
    user = await moim.user()
    for wait, expiry in ((0, on(2, 10)), (5, on(2, 20)), (24, on(3, 11))):
        moim.clock.advance(days=wait)
        await redeem(user, (await new_code(admin, durationDays=10))["code"])
        await has(user, expiry=expiry)


async def test_case_hyphens_and_spaces_are_ignored(moim, admin):
    code = (await new_code(admin))["code"]
    assert re.fullmatch(r"(\w{4}-){2}\w{4}", code)
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in code)
    joined = [code.replace("-", joint) for joint in ("", " – ", "ー", "ㅡ")]
    for typed in (f" {code.lower()}\n", wide, *joined):
        assert (await redeem(await moim.user(), typed)).outcome == "OK"


async def test_a_code_can_be_unknown_used_disabled_or_expired(moim, admin):
    gift, first, second = await new_code(admin, expiresAt=on(2, 1)), await moim.user(), admin
    assert [(await redeem(first, text)).outcome for text in ("NOPE", "---")] == ["NOT_FOUND"] * 2
    await admin.do("setGiftCodeDisabled", giftCodeId=gift["id"], disabled=True)
    assert (await redeem(first, gift["code"])).outcome == "WRONG_STATE"
    await admin.do("setGiftCodeDisabled", giftCodeId=gift["id"], disabled=False)
    clicks = [redeem(first, gift["code"]) for _ in range(4)]
    assert await outcomes(clicks) == ["ALREADY_DONE"] * 3 + ["OK"]
    await has(first, expiry=on(3, 2))
    moim.clock.advance(days=1)
    assert (await redeem(second, gift["code"])).outcome == "EXPIRED"
    past = await admin.attempt("createGiftCode", durationDays=1, expiresAt=on(2, 1))
    assert past.outcome == "OUT_OF_RANGE"


async def test_the_last_redemption_goes_to_exactly_one(moim, admin):
    gift = await new_code(admin, maxRedemptions=2)
    early, *users = [await moim.user() for _ in range(13)]
    await redeem(early, gift["code"])
    assert await outcomes(redeem(u, gift["code"]) for u in users) == ["LIMIT_REACHED"] * 11 + ["OK"]
    query = "query($code: String) { giftCodes(code: $code) { nodes { redemptionCount } } }"
    assert await admin.query(query, code=gift["code"].lower()) == {
        "nodes": [{"redemptionCount": 2}]
    }


async def test_codes_redeemed_at_once_all_count(moim, admin):
    user = await moim.user()
    made = await admin.do("createGiftCodes", "giftCodes { code }", count=5, durationDays=2)
    assert await outcomes(redeem(user, one["code"]) for one in made["giftCodes"]) == ["OK"] * 5
    await has(user, expiry=on(2, 10))


async def test_guessing_is_limited_for_each_user_and_each_address(moim, admin):
    code = (await new_code(admin))["code"]
    *guessers, honest = [await moim.user() for _ in range(7)]
    for user in guessers:
        tries = [redeem(user, f"GUESS{n}") for n in range(11)]
        assert await outcomes(tries) == ["NOT_FOUND"] * 10 + ["RATE_LIMITED"]
    assert (await redeem(honest, code)).outcome == "RATE_LIMITED"
    moim.clock.advance(minutes=1)
    assert (await redeem(honest, code)).outcome == "OK"


async def test_no_code_can_be_tried_while_guesses_cannot_be_counted(servers, start):
    async with redis_relay(servers.redis_url) as relay:
        moim = await start(redis_url=relay.url)
        user = await moim.user(role="ADMIN")
        code = (await new_code(user))["code"]
        relay.switch("down")
        assert [(await redeem(user, one)).outcome for one in (code, "NOPE")] == ["UNAVAILABLE"] * 2
        await has(user, status="NON_MEMBER")


async def test_a_thousand_codes_take_as_many_statements_as_two(moim, admin):
    query = "query($label: String) { giftCodes(label: $label) { totalCount nodes { code } } }"
    costs = []
    for count in (2, 1_000):
        label = f"{admin.id} {count}"
        made = admin.do(
            "createGiftCodes", "giftCodes { code }", count=count, durationDays=7, label=label
        )
        costs.append(
            [await moim.statements(made), await moim.statements(admin.query(query, label=label))]
        )
        assert (await admin.query(query, label=label))["totalCount"] == count
    assert costs[0] == costs[1]
