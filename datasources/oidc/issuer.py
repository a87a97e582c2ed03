"""One provider's published endpoints and signing keys, cached."""

import asyncio
from datetime import datetime, timedelta
from typing import Any

import structlog
from joserfc.errors import JoseError
from joserfc.jwk import Key, import_key

from core.clock import Clock
from core.errors import ApiError, Reason, unavailable
from core.settings import OidcProvider

TIMEOUT_SECONDS = 5
_FRESH_FOR = timedelta(hours=1)
_USABLE_FOR = timedelta(hours=24)
# Forged tokens and outages must not turn into a flood of requests to the provider.
_PAUSE = timedelta(seconds=10)

log = structlog.get_logger()


class Issuer:
    def __init__(self, config: OidcProvider, clock: Clock) -> None:
        self.config = config
        self._clock = clock
        self._metadata: dict[str, Any] = {}
        self._keys: list[Key] = []
        self._fetched_at: datetime | None = None
        self._paused_until: datetime | None = None
        self._turn = asyncio.Lock()

    async def endpoint(self, name: str) -> str:
        if not self._metadata:
            base = self.config.issuer.rstrip("/")
            metadata = await self._get(f"{base}/.well-known/openid-configuration")
            if metadata.get("issuer") != self.config.issuer:
                raise self.failure("its discovery document names another issuer")
            self._metadata = metadata
        if not isinstance(url := self._metadata.get(name), str):
            raise self.failure(f"it publishes no {name}")
        return url

    async def keys(self, *, instead_of: list[Key] | None = None) -> list[Key]:
        """The signing keys. Pass the ones that failed to look for a rotation."""
        async with self._turn:
            now = self._clock.now()
            stale = self._fetched_at is None or now - self._fetched_at > _FRESH_FOR
            paused = self._paused_until is not None and now < self._paused_until
            if (stale or instead_of is self._keys) and not paused:
                fetched = await self._refresh()
                if not fetched or not stale:
                    self._paused_until = self._clock.now() + _PAUSE
            if self._fetched_at is None or now - self._fetched_at > _USABLE_FOR:
                raise self.failure("its keys could not be fetched")
            return self._keys

    def failure(self, cause: str) -> ApiError:
        log.warning("sign-in provider failed", provider=self.config.name, cause=cause)
        return unavailable(
            Reason(
                "SIGN_IN_PROVIDER_UNAVAILABLE",
                "The sign-in provider {provider} is not available.",
                provider=self.config.name,
            )
        )

    async def _refresh(self) -> bool:
        try:
            published = await self._get(self.config.jwks_url or await self.endpoint("jwks_uri"))
        except ApiError:
            return False
        listed = published.get("keys")
        keys = [key for key in map(_signing_key, listed if isinstance(listed, list) else []) if key]
        if keys:
            self._keys, self._fetched_at = keys, self._clock.now()
        return bool(keys)

    async def _get(self, url: str) -> dict[str, Any]:
        import httpx2  # Slow to import, and most workers rarely need it.

        try:
            async with httpx2.AsyncClient(timeout=TIMEOUT_SECONDS) as client:
                document = (await client.get(url)).raise_for_status().json()
        except (httpx2.HTTPError, httpx2.InvalidURL, ValueError) as error:
            raise self.failure(f"{url}: {error!r}") from error
        if not isinstance(document, dict):
            raise self.failure(f"{url} is not a JSON object")
        return document


def _signing_key(data: Any) -> Key | None:
    """Keycloak also lists encryption keys, and providers may add kinds unknown here."""
    if not isinstance(data, dict) or data.get("use", "sig") != "sig" or data.get("kty") == "oct":
        return None
    try:
        return import_key(data)
    except (JoseError, ValueError, KeyError):
        return None
