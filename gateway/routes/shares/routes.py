"""The page behind a share link."""

import re
from collections.abc import Awaitable, Callable

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from core.errors import ApiError, Code
from core.languages import LANGUAGE
from datasources.rates import Rate
from gateway.routes.shares import html, picture
from gateway.routes.shares.content import content_of
from gateway.routes.shares.words import ENGLISH, Words, words_for
from gateway.transports.callers import caller_of
from gateway.transports.failures import headers_of, status_of
from resolvers.context import Context
from resolvers.study.shares import opening

_RATE = Rate("share-page", opening.OPENS_A_MINUTE)
_PREVIEWER = re.compile(r"bot\b|scrap|externalhit|whatsapp|preview|crawler", re.IGNORECASE)
_HEADERS = {
    "cache-control": "no-store",
    "vary": "Accept-Language",
    "content-security-policy": html.POLICY,
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "x-robots-tag": "noindex",
}

_Handler = Callable[[Request, Context, Words], Awaitable[Response]]


async def _page(request: Request, ctx: Context, words: Words) -> Response:
    token = request.path_params["token"]
    url = f"{ctx.client.base_url}/share/{token}"
    if request.method == "POST":
        share = await opening.view(ctx, token)
    else:
        share = await opening.peek(ctx, token)
        # Messengers fetch a link to preview it, and not all say who they are. None sends a POST.
        if share.max_views is not None:
            return HTMLResponse(html.cover(words, url))
        if request.method == "GET" and not _PREVIEWER.search(request.headers.get("user-agent", "")):
            share = await opening.view(ctx, token)
    return HTMLResponse(html.page(content_of(share, words, ctx.services.clock.zone), words, url))


async def _picture(request: Request, ctx: Context, words: Words) -> Response:
    share = await opening.peek(ctx, request.path_params["token"])
    limited = share.max_views is not None
    content = None if limited else content_of(share, ENGLISH, ctx.services.clock.zone)
    drawn = await ctx.services.threads.run(ctx.caller, picture.draw, content)
    return Response(drawn, media_type="image/png")


def _guarded(handler: _Handler) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        ctx = Context(request.app.state.services, client=caller_of(request, None).client)
        words = words_for(LANGUAGE.get().tag)
        try:
            await ctx.services.rates.spend(_RATE, str(ctx.client.address))
            response = await handler(request, ctx, words)
        except ApiError as error:
            text = words.gone if error.code is Code.NOT_FOUND else words.later
            response = HTMLResponse(html.notice(words, text), status_of(error), headers_of(error))
        response.headers.update(_HEADERS)
        return response

    return endpoint


ROUTES = [
    Route("/share/{token}", _guarded(_page), methods=["GET", "POST"]),
    Route("/share/{token}/preview.png", _guarded(_picture)),
]
