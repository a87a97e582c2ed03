"""Checks ID tokens from the configured providers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import Key

from core.clock import Clock
from core.errors import ApiError, Reason, unauthenticated
from core.reasons import as_reason, phrase
from core.settings import OidcProvider
from core.text import storable
from datasources.oidc.issuer import Issuer
from datasources.transactions import suspend_transaction

# Providers add headers of their own, which mean nothing to the signature check.
_SIGNATURES = jws.JWSRegistry(
    algorithms=["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"],
    strict_check_header=False,
)
_LEEWAY_SECONDS = 60
# Google writes its issuer in two ways.
_ALIASES = {"accounts.google.com": "https://accounts.google.com"}
_MALFORMED = (JoseError, ValueError, TypeError, KeyError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Claims:
    issuer: str
    subject: str
    name: str | None
    email: str | None
    anonymous: bool


class Providers:
    def __init__(self, configs: Sequence[OidcProvider], clock: Clock) -> None:
        self.by_name = {config.name: Issuer(config, clock) for config in configs}
        self._by_url = {issuer.config.issuer: issuer for issuer in self.by_name.values()}
        self._clock = clock

    async def verify(self, id_token: str, nonce: str | None = None) -> Claims:
        """Raises UNAUTHENTICATED unless a configured provider made this token for this app."""
        await suspend_transaction()  # Fetching the provider's keys may take seconds.
        try:
            unverified = jws.extract_compact(id_token.encode(), registry=_SIGNATURES)
            url = orjson.loads(unverified.payload)["iss"]
            issuer = self._by_url.get(_ALIASES.get(url, url))
        except _MALFORMED:
            raise _refused(phrase("it is not a JWT")) from None
        if issuer is None:
            raise _refused(phrase("its issuer is not configured"))
        keys = await issuer.keys()
        claims = _decode(id_token, keys) or _decode(id_token, await issuer.keys(instead_of=keys))
        if claims is None:
            raise _refused(phrase("its signature is wrong"))
        if str(unverified.headers().get("typ")).lower().endswith("at+jwt"):
            raise _refused(phrase("it is not an ID token"))
        self._check(claims, issuer.config, nonce)
        firebase = claims.get("firebase")
        email = claims.get("email") if claims.get("email_verified") is True else None
        name = claims.get("name") or claims.get("preferred_username")
        return Claims(
            issuer=issuer.config.issuer,
            subject=claims["sub"],
            name=name if isinstance(name, str) else None,
            email=email if isinstance(email, str) else None,
            anonymous=isinstance(firebase, dict)
            and firebase.get("sign_in_provider") == "anonymous",
        )

    def _check(self, claims: dict[str, Any], config: OidcProvider, nonce: str | None) -> None:
        ours = [config.client_id, *config.audiences]
        registry = jwt.JWTClaimsRegistry(
            now=int(self._clock.now().timestamp()),
            leeway=_LEEWAY_SECONDS,
            sub={"essential": True},
            exp={"essential": True},
            aud={"essential": True, "values": ours},
        )
        try:
            registry.validate(claims)
        except JoseError as error:
            raise _refused(as_reason(error.description or error.error, "")) from None
        subject, audience = claims["sub"], claims["aud"]
        if not isinstance(subject, str) or not 0 < len(subject) <= 255 or not storable(subject):
            raise _refused(phrase("its subject is not usable"))
        if isinstance(audience, list) and len(audience) > 1 and claims.get("azp") not in ours:
            raise _refused(phrase("it was issued to another app"))
        # Keycloak signs access and logout tokens with the same keys.
        if claims.get("typ", "ID") != "ID" or "events" in claims:
            raise _refused(phrase("it is not an ID token"))
        if nonce is not None and claims.get("nonce") != nonce:
            raise _refused(phrase("it belongs to another sign-in"))


def _decode(id_token: str, keys: list[Key]) -> dict[str, Any] | None:
    """Tries every key: there are only a few, and some providers send no `kid`."""
    for key in keys:
        try:
            return jwt.decode(id_token, key, registry=_SIGNATURES).claims
        except _MALFORMED:
            continue
    return None


def _refused(cause: Reason) -> ApiError:
    """One reason for every cause, and no params."""
    return unauthenticated(
        Reason("ID_TOKEN_REFUSED", "The ID token was refused: {words}.", words=cause)
    )
