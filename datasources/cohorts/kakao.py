"""Kakao's book search, cached in Redis."""

import asyncio
import html
import re
from contextlib import suppress
from typing import Any

import orjson
import structlog
from pydantic import BaseModel

from core.errors import ApiError
from core.text import fit_line, storable, web_url
from datasources.cohorts.books import AUTHOR_LENGTH, DESCRIPTION_LENGTH, TITLE_LENGTH, URL_LENGTH
from datasources.cohorts.settings import CohortSettings
from datasources.services import Services

MOST_RESULTS = 20
_CACHED_SECONDS = 24 * 3600

log = structlog.get_logger()


class _Document(BaseModel):
    title: str
    authors: list[str] | None = None
    publisher: str | None = None
    contents: str | None = None
    thumbnail: str | None = None


class _Reply(BaseModel):
    documents: list[_Document]


class Kakao:
    """Get it with `services.part(Kakao)`."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._client: Any = None

    async def search(self, query: str) -> list[dict[str, Any]] | None:
        """None in an outage. A failure is never cached."""
        store = self._services.store
        key = f"books:{self._services.keys.digest('books', query).hex()}"
        with suppress(ApiError):
            if cached := await store.run("return redis.call('GET', KEYS[1])", key):
                return list(orjson.loads(cached))
        books = await self._fetch(query)
        if books is not None:
            with suppress(ApiError):
                await store.put(key, orjson.dumps(books).decode(), _CACHED_SECONDS)
        return books

    async def aclose(self) -> None:
        if self._client:
            await self._client.aclose()

    async def _fetch(self, query: str) -> list[dict[str, Any]] | None:
        import httpx2  # Slow to import, and unused without a key.

        settings = self._services.settings.of(CohortSettings)
        self._client = self._client or httpx2.AsyncClient(
            base_url=settings.kakao_base_url,
            headers={"authorization": f"KakaoAK {settings.kakao_api_key}"},
            timeout=None,
        )
        try:
            # The client's own timeout is for each read, and a slow trickle would outlast it.
            async with asyncio.timeout(settings.kakao_timeout_ms / 1000):
                params = {"query": query, "size": MOST_RESULTS}
                response = await self._client.get("/v3/search/book", params=params)
            reply = _Reply.model_validate_json(response.raise_for_status().content)
        except (httpx2.HTTPError, TimeoutError, ValueError) as error:
            # The error's own text holds what was searched for.
            log.warning("the book search failed", cause=type(error).__name__)
            return None
        return [book for book in map(_book, reply.documents) if book["title"]]


def _book(document: _Document) -> dict[str, Any]:
    """Cut to fit, so that a client can pass any result on to a submission."""
    cover = document.thumbnail or ""
    usable = len(cover) <= URL_LENGTH and storable(cover) and not web_url(cover)
    return {
        "title": _plain(document.title, TITLE_LENGTH),
        "author": _plain(", ".join(document.authors or ()), AUTHOR_LENGTH),
        "publisher": _plain(document.publisher, AUTHOR_LENGTH),
        "cover_url": cover if usable else None,
        "description": _plain(document.contents, DESCRIPTION_LENGTH),
    }


def _plain(text: str | None, most: int) -> str | None:
    """Kakao's search marks hits with <b> and escapes HTML."""
    return fit_line(html.unescape(re.sub("</?b>", "", text or "")), most) or None
