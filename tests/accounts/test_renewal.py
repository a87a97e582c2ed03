import asyncio
from datetime import datetime, timedelta
from uuid import uuid4

from gateway.jobs import prune
from tests.support.database import dump

RENEW = "mutation RenewAccessToken { renewAccessToken { token expiresAt userErrors { code } } }"
ME = "{ viewer { user { id } } }"
TOKENS = "{ viewer { tokens { nodes { id label isCurrent renewedAt } } } }"


async def renewed(client, **options):
    result = await client.send(RENEW, **options)
    assert result.outcome == "OK", result
    return client.endpoint.client(result.value["token"], id=client.id)


async def works(client):
    codes = (await client.send(ME)).codes
    assert codes in ([], ["UNAUTHENTICATED"])
    return not codes


async def test_the_old_token_lasts_a_minute_and_the_new_one_fourteen_days(moim, sign_in):
    old = await sign_in("google", sub=uuid4().hex, label="phone")
    (before,) = (await old.query(TOKENS))["tokens"]["nodes"]
    moim.clock.advance(days=13)
    new = await renewed(old)
    (after,) = (await new.query(TOKENS))["tokens"]["nodes"]
    assert datetime.fromisoformat(after["renewedAt"]) == moim.clock.now()
    assert after | {"renewedAt": None} == before

    moim.clock.advance(seconds=59)
    assert await old.query(ME) == await new.query(ME) == {"user": {"id": old.id}}
    moim.clock.advance(seconds=1)
    assert not await works(old)
    assert (await old.send(RENEW)).codes == ["UNAUTHENTICATED"]
    moim.clock.advance(days=14, seconds=-61)
    await prune(moim.services)
    assert await works(new)
    moim.clock.advance(seconds=1)
    assert (await new.send(RENEW)).codes == ["UNAUTHENTICATED"]


async def test_the_overlap_does_not_lengthen_the_old_token(moim):
    old = await moim.user()
    moim.clock.advance(days=14, seconds=-1)
    new = await renewed(old)
    moim.clock.advance(seconds=1)
    assert [await works(old), await works(new)] == [False, True]


async def test_tabs_that_renew_at_once_get_one_token(moim, start):
    old, other = await moim.user(), await start()
    tabs = await asyncio.gather(*[renewed(old.at(server)) for server in (moim, other) * 4])
    assert len({tab.token for tab in tabs} - {old.token}) == 1
    moim.clock.advance(seconds=30)
    newest = await renewed(tabs[0])
    assert newest.token != tabs[0].token
    assert (await renewed(old)).token == newest.token
    moim.clock.advance(seconds=30)
    assert [await works(one) for one in (old, tabs[0], newest)] == [False, True, True]


async def test_a_late_retry_gets_the_lost_answer_only_with_its_key(moim):
    old, key = await moim.user(), uuid4().hex
    lost = await renewed(old, key=key)
    moim.clock.advance(hours=1)
    for other_key in (None, uuid4().hex):
        assert (await old.send(RENEW, key=other_key)).codes == ["UNAUTHENTICATED"]
    for other_query in (ME, RENEW.replace("{ renew", "{ signOut { __typename } renew")):
        assert (await old.send(other_query, key=key)).codes == ["UNAUTHENTICATED"]
    assert (await moim.client("moim_wrong").send(RENEW, key=key)).codes == ["UNAUTHENTICATED"]
    assert (await renewed(old, key=key)).token == lost.token
    await lost.do("signOut")
    assert (await old.send(RENEW, key=key)).codes == ["UNAUTHENTICATED"]


async def test_a_key_never_gives_the_token_of_another_sign_in(moim, sign_in):
    subject, key = uuid4().hex, uuid4().hex
    phone, laptop, tablet = [await sign_in("google", sub=subject) for _ in range(3)]
    await renewed(tablet)
    new_phone, new_laptop = await renewed(phone, key=key), await renewed(laptop, key=key)
    assert new_phone.token != new_laptop.token
    moim.clock.advance(hours=1)
    assert (await tablet.send(RENEW, key=key)).codes == ["UNAUTHENTICATED"]
    assert (await renewed(laptop, key=key)).token == new_laptop.token
    await new_laptop.do("signOut")
    assert await works(new_phone)


async def test_a_sign_in_ends_at_its_total_lifetime(start):
    moim = await start(sign_in_lifetime_days=30)
    client, end = await moim.user(), moim.clock.now() + timedelta(days=30)
    moim.clock.advance(days=13)
    client = await renewed(client)
    moim.clock.advance(days=13)
    last = (await client.send(RENEW)).value
    assert datetime.fromisoformat(last["expiresAt"]) == end
    assert (await client.send(RENEW)).value == last
    client = moim.client(last["token"])
    moim.clock.advance(days=4, seconds=-1)
    assert (await client.send(RENEW)).outcome == "LIMIT_REACHED"
    assert await works(client)
    moim.clock.advance(seconds=1)
    assert not await works(client)


async def test_streams_and_sockets_outlive_a_renewal_and_end_with_the_chain(moim, room):
    first = room.participant
    stream = await room.watch(first)
    moim.clock.advance(days=13)
    speaker, second = await renewed(room.owner), await renewed(first)
    moim.clock.advance(days=2)
    await room.say(speaker, "two weeks on")
    assert (await stream.next())["message"]["content"] == "two weeks on"
    assert await (await stream.socket.subscribe(ME)).next() == {"user": {"id": first.id}}
    refused = (await (await stream.socket.subscribe(RENEW)).frame())["payload"]
    assert refused["errors"][0]["extensions"]["code"] == "UNAUTHENTICATED"

    third = await renewed(second)
    await second.do("signOut")
    await room.say(speaker, "secret")
    assert await stream.end() == "UNAUTHENTICATED"
    assert [await works(one) for one in (second, third)] == [False, False]


async def test_a_live_query_outlives_a_renewal_and_ends_with_the_chain(moim):
    old = await moim.user("Before")
    live = await old.subscribe("query @live { viewer { user { displayName } } }")
    assert await live.next() == {"user": {"displayName": "Before"}}
    new = await renewed(old)
    moim.clock.advance(minutes=2)
    await new.do("updateProfile", displayName="After")
    assert await live.next() == {"user": {"displayName": "After"}}
    await new.do("signOut")
    assert await live.end() == "UNAUTHENTICATED"


async def test_a_revocation_that_races_a_renewal_leaves_no_token(moim, sign_in):
    subject = uuid4().hex
    laptop = await sign_in("google", sub=subject)
    for _ in range(5):
        phone = await sign_in("google", sub=subject)
        listed = (await phone.query(TOKENS))["tokens"]["nodes"]
        (token_id,) = [one["id"] for one in listed if one["isCurrent"]]
        renewal, _ = await asyncio.gather(
            phone.send(RENEW), laptop.do("revokeAccessToken", tokenId=token_id)
        )
        assert renewal.outcome in ("OK", "UNAUTHENTICATED")
        assert renewal.codes or not await works(moim.client(renewal.value["token"]))
        assert not await works(phone)
    assert await works(laptop)


async def test_a_guest_stays_the_same_guest_of_one_space(moim, room):
    guest = await room.guest()
    me = await guest.query(ME)
    for _ in range(3):
        moim.clock.advance(days=13)
        guest = await renewed(guest)
        await prune(moim.services)
    assert await guest.query(ME) == me
    await room.say(guest, "still me")
    assert (await guest.send(TOKENS)).codes == ["FORBIDDEN"]


async def test_visitors_and_api_keys_have_nothing_to_renew(moim):
    owner = await moim.user(plan="PREMIUM")
    key = moim.client((await owner.do("createApiKey", "secret", label="bot"))["secret"])
    assert (await moim.visitor.send(RENEW)).codes == ["UNAUTHENTICATED"]
    assert (await key.send(RENEW)).codes == ["FORBIDDEN"]


async def test_no_token_is_stored_and_old_digests_do_not_pile_up(moim):
    chain = [await moim.user()]
    for _ in range(3):
        moim.clock.advance(days=1)
        chain.append(await renewed(chain[-1], key=uuid4().hex))
    stored = await dump(moim.database)
    for client in chain:
        assert client.token not in stored
        assert client.token.encode().hex() not in stored
    kept = (
        "SELECT FROM replaced_tokens r JOIN access_tokens t ON t.id = token_id WHERE user_id = $1"
    )
    assert len(await moim.database.fetch(kept, chain[0].id[5:])) == 1


async def test_a_replaced_token_takes_no_more_statements(moim):
    old = await moim.user()
    new = await renewed(old)
    for client in (old, new):
        assert await moim.statements(client.query("{ __typename }")) == 1
