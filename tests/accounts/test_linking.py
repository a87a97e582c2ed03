import asyncio
from uuid import uuid4

import pytest

from datasources.oidc.providers import Claims
from resolvers.accounts.sign_in import offer_code
from resolvers.context import Context

LINKED = "{ viewer { linkedProviders } }"


@pytest.fixture
def link(moim, issuer):
    async def attempt(client, provider, **claims):
        token = issuer.token(provider, moim.clock, **claims)
        return (await client.attempt("linkSignInProvider", idToken=token)).outcome

    return attempt


async def linked(client):
    return sorted((await client.query(LINKED))["linkedProviders"])


async def test_a_linked_provider_opens_the_same_account(sign_in, link):
    mina, subject = await sign_in("google", sub=uuid4().hex), uuid4().hex
    assert [await link(mina, "keycloak", sub=subject) for _ in range(2)] == ["OK", "OK"]
    assert await linked(mina) == ["google", "keycloak"]
    assert (await sign_in("keycloak", sub=subject)).id == mina.id
    assert await link(mina, "keycloak", sub=uuid4().hex) == "ALREADY_DONE"


async def test_the_browser_flows_code_links_once(moim, issuer, sign_in):
    mina, subject = await moim.user(), uuid4().hex
    url = next(one["issuer"] for one in issuer.providers if one["name"] == "keycloak")
    code = await offer_code(Context(moim.services), Claims(url, subject, None, None, False))
    for wrong in ({"code": code, "idToken": "x"}, {"code": None}):
        assert (await mina.attempt("linkSignInProvider", **wrong)).outcome == "INVALID"
    await mina.do("linkSignInProvider", code=code)
    assert (await sign_in("keycloak", sub=subject)).id == mina.id
    assert (await mina.attempt("linkSignInProvider", code=code)).outcome == "UNAUTHENTICATED"


async def test_accounts_never_merge(sign_in, link):
    subject, email = uuid4().hex, {"email": "mina@example.com", "email_verified": True}
    first = await sign_in("google", sub=uuid4().hex, **email)
    second = await sign_in("keycloak", sub=subject, **email)
    assert await link(first, "keycloak", sub=subject, **email) == "TAKEN"
    assert (await sign_in("keycloak", sub=subject)).id == second.id != first.id
    assert [await linked(first), await linked(second)] == [["google"], ["keycloak"]]


async def test_racing_links_leave_one_holder_and_one_sign_in_for_a_provider(moim, sign_in, link):
    people, subject = [await moim.user() for _ in range(4)], uuid4().hex
    outcomes = await asyncio.gather(*[link(one, "google", sub=subject) for one in people])
    assert sorted(outcomes) == ["OK", "TAKEN", "TAKEN", "TAKEN"]
    assert (await sign_in("google", sub=subject)).id == people[outcomes.index("OK")].id
    outcomes = await asyncio.gather(*[link(people[0], "keycloak", sub=uuid4().hex) for _ in "abc"])
    assert sorted(outcomes) == ["ALREADY_DONE", "ALREADY_DONE", "OK"]


async def test_only_a_recent_sign_in_changes_the_ways_in(moim, sign_in, link):
    subject = uuid4().hex
    old = await sign_in("google", sub=subject)
    moim.clock.advance(minutes=15, seconds=-1)
    assert await link(old, "keycloak", sub=uuid4().hex) == "OK"
    moim.clock.advance(seconds=1)
    old = moim.client((await old.do("renewAccessToken", "token"))["token"])
    assert await link(old, "firebase", sub=uuid4().hex) == "EXPIRED"
    assert (await old.attempt("unlinkSignInProvider", provider="google")).outcome == "EXPIRED"
    assert await link(await sign_in("google", sub=subject), "firebase", sub=uuid4().hex) == "OK"


async def test_both_sides_must_be_full_and_proven(moim, room, link):
    for weak in (await room.guest(), await moim.user(kind="ANONYMOUS")):
        assert await link(weak, "google", sub=uuid4().hex) == "FORBIDDEN"
    assert await link(moim.visitor, "google", sub=uuid4().hex) == "UNAUTHENTICATED"
    assert await link(room.owner, "google", aud="another-app") == "UNAUTHENTICATED"
    anonymous = {"sign_in_provider": "anonymous"}
    assert await link(room.owner, "firebase", sub=uuid4().hex, firebase=anonymous) == "INVALID"
    assert await linked(room.owner) == []


async def test_unlinking_shuts_out_whoever_came_that_way_but_keeps_a_way_in(sign_in, link):
    mina, subject = await sign_in("google", sub=uuid4().hex), uuid4().hex
    await link(mina, "keycloak", sub=subject)
    other_device = await sign_in("keycloak", sub=subject)
    await mina.do("unlinkSignInProvider", provider="keycloak")
    assert (await other_device.send(LINKED)).codes == ["UNAUTHENTICATED"]
    assert (await sign_in("keycloak", sub=subject)).id != mina.id
    for provider, outcome in (("keycloak", "NOT_FOUND"), ("google", "WRONG_STATE")):
        assert (await mina.attempt("unlinkSignInProvider", provider=provider)).outcome == outcome
    assert await linked(mina) == ["google"]
