"""The page, and the explorer's own scripts and styles."""

import secrets
import tomllib
from functools import cache
from importlib.resources import files
from string import Template
from typing import Any

import orjson
from graphql import parse, validate
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response

from core.areas import Areas
from core.settings import Settings
from gateway.explorer.assets import ASSETS, CDN, INSTALL
from gateway.policy.startup import load_api

_FOLDER = files("gateway.explorer")
_MEDIA = {"js": "text/javascript", "css": "text/css"}


async def page(request: Request) -> Response:
    settings: Settings = request.app.state.services.settings
    config = {
        "assets": [{"url": one.url(settings), "integrity": one.integrity} for one in ASSETS],
        "install": INSTALL,
        "demo": settings.demo,
        "examples": request.app.state.services.areas.derived(_served_examples),
    }
    nonce = secrets.token_urlsafe(16)
    html = Template(_text("page.html")).substitute(
        nonce=nonce, config=orjson.dumps(config).decode().replace("<", "\\u003c")
    )
    headers = {
        "cache-control": "no-store",  # The same address also answers GraphQL.
        "content-security-policy": _policy(settings, nonce),
        "referrer-policy": "no-referrer",
    }
    return HTMLResponse(html, headers=headers)


async def own_file(request: Request) -> Response:
    settings: Settings = request.app.state.services.settings
    found = _own_files().get(request.path_params["name"])
    if found is None or not settings.explorer:
        return PlainTextResponse("Not Found", 404)
    media = _MEDIA[request.path_params["name"].rpartition(".")[2]]
    return Response(found, headers={"cache-control": "no-cache"}, media_type=media)


@cache
def examples() -> list[dict[str, Any]]:
    return [
        {"area": area, **example}
        for area, listed in tomllib.loads(_text("examples.toml")).items()
        for example in listed
    ]


def _served_examples(areas: Areas) -> list[dict[str, Any]]:
    if areas.served == areas.installed:
        return examples()
    schema = load_api(areas).schema
    return [one for one in examples() if not validate(schema, parse(one["query"]))]


def _policy(settings: Settings, nonce: str) -> str:
    """The page holds tokens: only its own script may run, or add scripts."""
    sources = "'self'" if settings.explorer_assets else f"'self' {CDN}"
    return (
        f"default-src 'none'; script-src 'nonce-{nonce}' 'strict-dynamic';"
        f" style-src {sources} 'unsafe-inline'; connect-src {sources}; font-src data:;"
        " img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


@cache
def _text(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


@cache
def _own_files() -> dict[str, bytes]:
    return {one.name: one.read_bytes() for one in (_FOLDER / "static").iterdir()}
