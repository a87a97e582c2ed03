"""The code flow with PKCE, against oidc-provider-mock."""

import base64
import hashlib
import json
import threading
import warnings
from urllib.parse import parse_qsl, urlsplit
from uuid import uuid4

import flask
import pytest
from werkzeug.serving import make_server

# The mock uses parts of Authlib that are deprecated.
with warnings.catch_warnings(record=True):
    warnings.simplefilter("ignore")
    import oidc_provider_mock

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config:DeprecationWarning")

APP = "https://app.example.com"


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    app = oidc_provider_mock.app(require_nonce=True)
    server = make_server("127.0.0.1", 0, app, threaded=True)
    server.url, server.exchanges = f"http://127.0.0.1:{server.server_port}", []

    @app.before_request
    def record():
        # The mock does not check PKCE itself.
        if flask.request.path == "/oauth2/token":
            server.exchanges.append(flask.request.form.to_dict())

    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    yield server
    server.shutdown()
    thread.join()


@pytest.fixture
async def moim(provider, issuer, start):
    mock = {"name": "mock", "issuer": provider.url, "client_id": "moim", "client_secret": "s3cret"}
    return await start(oidc_providers=[mock, *issuer.providers], allowed_origins=[APP])


def query_of(response):
    return dict(parse_qsl(urlsplit(response.headers["location"]).query))


def fragment_of(response):
    address, _, fragment = response.headers["location"].partition("#")
    assert address == f"{APP}/done?tab=1"
    return dict(parse_qsl(fragment))


async def begin(moim, name="mock"):
    params = {"return_to": f"{APP}/done?tab=1", "state": "내 상태&x"}
    return await moim.http.get(f"/auth/{name}/login", params=params)


async def consent(moim, login, **form):
    """The callback address that the provider sends the browser to."""
    answer = await moim.http.post(login.headers["location"], data=form or {"sub": uuid4().hex})
    return answer.headers["location"]


async def redeem(moim, code):
    return await moim.visitor.attempt("redeemSignInCode", "token user { id }", code=code)


async def test_a_browser_signs_in_with_pkce_and_a_one_time_code(moim, provider):
    subject = uuid4().hex
    await moim.http.put(f"{provider.url}/users/{subject}", json={"name": "민아"})
    login = await begin(moim)
    assert "httponly" in login.headers["set-cookie"].lower()
    back = await moim.http.get(await consent(moim, login, sub=subject))

    asked, (exchange,) = query_of(login), provider.exchanges
    verifier = exchange["code_verifier"]
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=")
    assert (asked["code_challenge_method"], asked["code_challenge"]) == ("S256", challenge.decode())
    assert 43 <= len(verifier) <= 128
    assert verifier not in str(login.headers.multi_items())

    outcome = fragment_of(back)
    assert outcome["state"] == "내 상태&x"
    assert back.headers["cache-control"] == "no-store"
    client = moim.client((await redeem(moim, outcome["code"])).value["token"])
    assert await client.query("{ viewer { user { displayName } } }") == {
        "user": {"displayName": "민아"}
    }
    assert (await redeem(moim, outcome["code"])).outcome == "UNAUTHENTICATED"


async def test_two_tabs_sign_in_at_once_and_codes_last_a_minute(moim):
    logins = [await begin(moim), await begin(moim)]
    assert len({query_of(login)["code_challenge"] for login in logins}) == 2
    codes = [fragment_of(await moim.http.get(await consent(moim, one)))["code"] for one in logins]
    moim.clock.advance(seconds=59)
    assert (await redeem(moim, codes[0])).outcome == "OK"
    moim.clock.advance(seconds=1)
    assert (await redeem(moim, codes[1])).outcome == "UNAUTHENTICATED"


async def test_a_callback_needs_the_browser_and_the_time_that_it_began_in(moim, provider):
    callback = await consent(moim, await begin(moim))
    assert (await moim.http.get(callback, headers={"cookie": ""})).status_code == 400
    assert (await moim.http.get(callback.replace("state=", "state=x"))).status_code == 400
    moim.clock.advance(minutes=11)
    assert (await moim.http.get(callback)).status_code == 400
    assert provider.exchanges == []


async def test_a_refusal_or_another_attempts_code_comes_back_as_an_error(moim):
    theirs = dict(parse_qsl(urlsplit(await consent(moim, await begin(moim))).query))["code"]
    for answer in ({"error": "access_denied"}, {"code": "wrong"}, {"code": theirs}):
        params = {"state": query_of(await begin(moim))["state"], **answer}
        back = await moim.http.get("/auth/mock/callback", params=params)
        assert fragment_of(back) == {
            "error": "UNAUTHENTICATED",
            "reason": "SIGN_IN_FAILED",
            "state": "내 상태&x",
        }


async def test_a_provider_must_answer_with_an_id_token_of_its_own(moim, issuer):
    for name in ("google", "keycloak"):
        await moim.visitor.do("signIn", idToken=issuer.token(name, moim.clock))
    for answer, expected in (
        ("keycloak", None),
        ("google", "UNAUTHENTICATED"),
        *((broken, "UNAVAILABLE") for broken in ("[]", "7", "{}", "<html>")),
    ):
        asked = query_of(await begin(moim, "keycloak"))
        if answer in issuer.published:
            id_token = issuer.token(answer, moim.clock, nonce=asked["nonce"])
            answer = json.dumps({"access_token": "a", "id_token": id_token})
        issuer.broken = (200, answer)
        params = {"state": asked["state"], "code": "c"}
        back = await moim.http.get("/auth/keycloak/callback", params=params)
        assert fragment_of(back).get("error") == expected, answer


async def test_the_browser_returns_only_to_an_allowed_origin(moim):
    for address in (
        *("", "/done", "//app.example.com", "http://app.example.com", "javascript:alert(1)"),
        *(f"{APP}.other.example", f"{APP}@other.example", f"{APP}\\@other.example"),
        *(f"{APP}:8443", f"{APP}/\r\nx: y", f"{APP}/{'a' * 2000}", "http://localhost:3000"),
    ):
        response = await moim.http.get("/auth/mock/login", params={"return_to": address})
        assert response.status_code == 400, address
    assert (await begin(moim, "unknown")).status_code == 404


async def test_the_public_address_names_the_callback(issuer, start):
    moim = await start(
        oidc_providers=issuer.providers, allowed_origins=[APP], public_url="https://api.example.com"
    )
    login = await begin(moim, "keycloak")
    assert query_of(login)["redirect_uri"] == "https://api.example.com/auth/keycloak/callback"
    assert "; secure" in login.headers["set-cookie"].lower()
