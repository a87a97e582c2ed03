"""The browser's code flow with PKCE: `/auth/NAME/login` and `/auth/NAME/callback`."""

import functools
import secrets
from collections.abc import Awaitable, Callable
from contextlib import suppress
from urllib.parse import urlencode, urlsplit

import orjson
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from core.errors import ApiError, Code, Reason, bad_input, unauthenticated
from core.text import web_url
from datasources.oidc import code_flow
from datasources.oidc.issuer import Issuer
from datasources.rates import Rate
from gateway.transports.callers import caller_of, origin_allowed
from gateway.transports.failures import text_failure
from resolvers.accounts.sign_in import offer_code
from resolvers.context import Context

_FLOW_SECONDS = 600
_LONGEST_RETURN = 1_500
_LONGEST_STATE = 256
_RATE = Rate("browser-sign-in", 240, fail_closed=True)

_Step = Callable[[Request, Context, Issuer], Awaitable[Response]]


def _endpoint(step: _Step) -> Callable[[Request], Awaitable[Response]]:
    @functools.wraps(step)
    async def run(request: Request) -> Response:
        ctx = Context(request.state.engine.services, client=caller_of(request, None).client)
        try:
            issuer = ctx.services.providers.by_name.get(request.path_params["provider"])
            if issuer is None:
                raise ApiError(
                    Code.NOT_FOUND,
                    Reason("UNKNOWN_SIGN_IN_PROVIDER", "There is no such sign-in provider."),
                )
            await ctx.services.rates.spend(_RATE, str(ctx.client.address))
            response = await step(request, ctx, issuer)
        except ApiError as error:
            response = text_failure(request, error)
        response.headers["referrer-policy"] = "no-referrer"
        return response

    return run


@_endpoint
async def login(request: Request, ctx: Context, issuer: Issuer) -> Response:
    return_to = request.query_params.get("return_to", "")
    app_state = request.query_params.get("state", "")
    if not _may_return_to(ctx, return_to):
        raise bad_input(
            Reason(
                "RETURN_ADDRESS_NOT_ALLOWED",
                "`return_to` must be an address at one of the allowed origins.",
            )
        )
    if len(app_state.encode()) > _LONGEST_STATE:
        raise bad_input(
            Reason("STATE_TOO_LONG", "`state` can be at most {most} bytes.", most=_LONGEST_STATE)
        )
    state, nonce, verifier = (secrets.token_urlsafe(size) for size in (16, 16, 48))
    callback_url = _callback_url(ctx, issuer)
    url = await code_flow.authorization_url(
        issuer, callback_url, state=state, nonce=nonce, verifier=verifier
    )
    expires = ctx.services.clock.millis() + _FLOW_SECONDS * 1000
    flow = orjson.dumps([expires, nonce, verifier, return_to, app_state])
    response = RedirectResponse(url, 302)
    # One cookie for each attempt, so that two tabs can sign in at once.
    response.set_cookie(
        f"moim_{state}",
        ctx.services.keys.seal(f"sign-in {issuer.config.name} {state}", flow),
        max_age=_FLOW_SECONDS,
        path=urlsplit(callback_url).path,
        secure=callback_url.startswith("https:"),
        httponly=True,
        samesite="lax",
    )
    return response


@_endpoint
async def callback(request: Request, ctx: Context, issuer: Issuer) -> Response:
    state = request.query_params.get("state", "")
    sealed = request.cookies.get(f"moim_{state}", "")
    flow = ctx.services.keys.open(f"sign-in {issuer.config.name} {state}", sealed)
    if flow is None or orjson.loads(flow)[0] < ctx.services.clock.millis():
        raise bad_input(
            Reason(
                "SIGN_IN_FLOW_EXPIRED",
                "This sign-in has expired or began in another browser. Start again.",
            )
        )
    _, nonce, verifier, return_to, app_state = orjson.loads(flow)
    callback_url = _callback_url(ctx, issuer)
    try:
        if not (code := request.query_params.get("code")):
            raise unauthenticated()
        id_token = await code_flow.fetch_id_token(
            issuer, callback_url, code=code, verifier=verifier
        )
        claims = await ctx.services.providers.verify(id_token, nonce)
        if claims.issuer != issuer.config.issuer:
            raise unauthenticated()
        outcome = {"code": await offer_code(ctx, claims)}
    except ApiError as error:
        # The page is not told which step of a sign-in failed.
        failed = error.code is Code.UNAUTHENTICATED
        outcome = {
            "error": error.code,
            "reason": "SIGN_IN_FAILED" if failed else error.message.name,
        }
    fragment = urlencode(outcome | ({"state": app_state} if app_state else {}))
    response = RedirectResponse(f"{return_to.partition('#')[0]}#{fragment}", 302)
    response.delete_cookie(f"moim_{state}", path=urlsplit(callback_url).path)
    return response


def _may_return_to(ctx: Context, url: str) -> bool:
    if len(url.encode()) > _LONGEST_RETURN or web_url(url):
        return False
    with suppress(ValueError):
        parts = urlsplit(url)
        return origin_allowed(ctx.services.settings, f"{parts.scheme}://{parts.netloc}".lower())
    return False


def _callback_url(ctx: Context, issuer: Issuer) -> str:
    return f"{ctx.client.base_url}/auth/{issuer.config.name}/callback"


ROUTES = [Route("/auth/{provider}/login", login), Route("/auth/{provider}/callback", callback)]
