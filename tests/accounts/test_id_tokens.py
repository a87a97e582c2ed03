"""Exchanging a provider's ID token for a Moim token."""

import asyncio
import base64
import hmac
import json
from uuid import uuid4

from tests.support.client import Client
from tests.support.issuer import GOOGLE, rsa_key

ME = "{ viewer { email role user { id displayName kind } } }"
ANONYMOUS = {"identities": {}, "sign_in_provider": "anonymous"}


async def test_each_provider_makes_an_account_once(moim, sign_in):
    assert await moim.visitor.query("{ signInProviders }") == ["firebase", "google", "keycloak"]
    email = {"email": "mina@example.com", "email_verified": True}
    for provider, name in (
        ("firebase", {"name": "민아"}),
        ("google", {"name": "민아"}),
        ("keycloak", {"preferred_username": "민아"}),
    ):
        subject = uuid4().hex
        first = await sign_in(provider, sub=subject, **name, **email)
        again = await sign_in(provider, sub=subject, name="Changed at the provider")
        assert first.token != again.token
        assert await again.query(ME) == {
            "email": "mina@example.com",
            "role": None,
            "user": {"id": first.id, "displayName": "민아", "kind": "ACCOUNT"},
        }


async def test_accounts_are_keyed_by_issuer_and_subject_never_by_email(sign_in):
    subject, same = uuid4().hex, {"email": "one@example.com", "email_verified": True}
    people = [await sign_in(p, sub=subject, **same) for p in ("firebase", "google", "keycloak")]
    people.append(await sign_in("google", **same))
    assert len({person.id for person in people}) == 4
    short_form = await sign_in("google", sub=subject, iss=GOOGLE.removeprefix("https://"))
    assert short_form.id == people[1].id


async def test_claims_give_no_role_and_only_what_can_be_stored(sign_in):
    roles = {"role": "SUPER_ADMIN", "realm_access": {"roles": ["SUPER_ADMIN"]}}
    client = await sign_in("keycloak", name="a\x00b\n" + "가" * 99, email="a@example.com", **roles)
    me = await client.query(ME)
    assert (me["role"], me["email"]) == (None, None)
    assert me["user"]["displayName"] == "ab " + "가" * 47


async def test_tokens_that_are_not_for_us_now_are_refused(moim, sign_in):
    now = int(moim.clock.now().timestamp())
    for provider, change in (
        ("firebase", {"aud": "another-project"}),
        ("firebase", {"aud": None}),
        ("firebase", {"aud": []}),
        ("firebase", {"aud": "moim"}),
        ("firebase", {"iss": "https://unknown.example"}),
        ("firebase", {"iss": None}),
        ("firebase", {"iss": ["x"]}),
        ("firebase", {"exp": now - 61}),
        ("firebase", {"exp": None}),
        ("firebase", {"exp": "never"}),
        ("firebase", {"nbf": now + 600}),
        ("firebase", {"sub": None}),
        ("firebase", {"sub": ""}),
        ("firebase", {"sub": 7}),
        ("firebase", {"sub": "a\x00"}),
        ("firebase", {"key": "google"}),
        ("keycloak", {"key": "other"}),
        ("keycloak", {"typ": "Bearer"}),
        ("keycloak", {"header": {"typ": "at+jwt"}}),
        ("keycloak", {"aud": ["moim", "shop"], "azp": "shop"}),
    ):
        assert await sign_in(provider, **change) == "UNAUTHENTICATED", change
    for provider, change in (
        ("firebase", {"exp": now - 30}),
        ("google", {"aud": "ios.apps.example"}),
        ("keycloak", {"aud": ["moim", "account"]}),
    ):
        assert isinstance(await sign_in(provider, **change), Client), change


async def test_unsigned_and_malformed_tokens_are_refused(moim, issuer):
    def encoded(value):
        data = value if isinstance(value, bytes) else json.dumps(value).encode()
        return base64.urlsafe_b64encode(data).rstrip(b"=").decode()

    claims = encoded(issuer.claims("google", moim.clock))
    header, _, signature = issuer.token("google", moim.clock).split(".")
    symmetric = f"{encoded({'alg': 'HS256', 'kid': 'google'})}.{claims}"
    public_key = rsa_key("google").as_pem(private=False)
    for token in (
        f"{encoded({'alg': 'none'})}.{claims}.",
        f"{symmetric}.{encoded(hmac.digest(public_key, symmetric.encode(), 'sha256'))}",
        f"{header}.{claims}.{signature}",
        f"{header}.{encoded([])}.{signature}",
        f"{encoded([])}.{claims}.{signature}",
        f"{encoded({'alg': ['RS256']})}.{claims}.{signature}",
        f"{encoded({'alg': 'RS256', 'crit': 1})}.{claims}.{signature}",
        *("", "..", "a.b.c", "토큰", "\x00"),
    ):
        result = await moim.visitor.attempt("signIn", "token", idToken=token)
        assert result.outcome == "UNAUTHENTICATED", token


async def test_keys_are_cached_and_a_rotation_is_followed(moim, issuer, sign_in):
    await asyncio.gather(*(sign_in("google") for _ in range(5)))
    assert issuer.fetches == ["/keys/google"]

    issuer.published["google"] = ["next"]
    assert isinstance(await sign_in("google", key="next"), Client)
    for _ in range(5):
        assert await sign_in("google", key="google") == "UNAUTHENTICATED"
    assert len(issuer.fetches) == 2, "wrong signatures must not flood the provider"

    issuer.published["google"] = ["google"]
    moim.clock.advance(minutes=61)
    assert await sign_in("google", key="next") == "UNAUTHENTICATED"


async def test_an_outage_is_bridged_with_known_keys_for_a_day(moim, issuer, sign_in):
    for issuer.broken in ((503, "down"), (200, "<html>"), (200, "[]"), (200, '{"keys": [1]}')):
        moim.clock.advance(seconds=11)
        assert await sign_in("google") == "UNAVAILABLE"
    issuer.broken = None
    moim.clock.advance(seconds=11)
    assert isinstance(await sign_in("google"), Client)

    issuer.broken = (503, "down")
    moim.clock.advance(hours=23)
    assert isinstance(await sign_in("google"), Client)
    moim.clock.advance(hours=2)
    assert await sign_in("google") == "UNAVAILABLE"


async def test_discovery_must_name_the_configured_issuer(issuer, sign_in):
    found = {"issuer": "https://other.example", "jwks_uri": f"{issuer.url}/keys/keycloak"}
    issuer.broken = (200, json.dumps(found))
    assert await sign_in("keycloak") == "UNAVAILABLE"
    assert "/keys/keycloak" not in issuer.fetches


async def test_racing_first_sign_ins_make_one_account(sign_in):
    subject = uuid4().hex
    clients = await asyncio.gather(*(sign_in("firebase", sub=subject) for _ in range(12)))
    assert len({client.id for client in clients}) == 1
    assert (await clients[0].query("{ viewer { tokens { totalCount } } }")) == {
        "tokens": {"totalCount": 12}
    }


async def test_thirty_people_behind_one_address_sign_in_at_once(sign_in):
    people = await asyncio.gather(*(sign_in("firebase", name=f"학생 {n}") for n in range(30)))
    seen = await asyncio.gather(*(person.query(ME) for person in people))
    assert [me["user"]["displayName"] for me in seen] == [f"학생 {n}" for n in range(30)]


async def test_guessing_is_limited_by_address(moim, sign_in):
    guesses = [moim.visitor.attempt("signIn", "token", idToken="x") for _ in range(125)]
    outcomes = [result.outcome for result in await asyncio.gather(*guesses)]
    assert (outcomes.count("UNAUTHENTICATED"), outcomes.count("RATE_LIMITED")) == (120, 5)
    moim.clock.advance(seconds=60)
    assert isinstance(await sign_in("google"), Client)


async def test_an_anonymous_firebase_user_is_no_full_account_until_they_register(sign_in):
    subject = uuid4().hex
    anonymous = await sign_in("firebase", sub=subject, firebase=ANONYMOUS)
    assert (await anonymous.query(ME))["user"]["kind"] == "ANONYMOUS"
    assert (await anonymous.attempt("createSpace", name="Mine")).outcome == "FORBIDDEN"

    full = await sign_in(
        "firebase", sub=subject, name="민아", email="a@example.com", email_verified=True
    )
    assert await full.query(ME) == {
        "email": "a@example.com",
        "role": None,
        "user": {"id": anonymous.id, "displayName": "민아", "kind": "ACCOUNT"},
    }
    await full.do("createSpace", name="Mine")
    assert (await anonymous.send(ME)).codes == ["UNAUTHENTICATED"]
    assert await sign_in("firebase", sub=subject, firebase=ANONYMOUS) == "UNAUTHENTICATED"


async def test_registering_keeps_a_name_that_was_chosen(sign_in):
    subject = uuid4().hex
    anonymous = await sign_in("firebase", sub=subject, firebase=ANONYMOUS)
    await anonymous.do("updateProfile", displayName="토끼")
    assert (await sign_in("firebase", sub=subject, name="Real Name")).name == "토끼"
