"""The two provider calls of the browser code flow with PKCE."""

from typing import Any

from core.errors import Reason, unauthenticated
from datasources.oidc.issuer import TIMEOUT_SECONDS, Issuer


async def authorization_url(
    issuer: Issuer, callback: str, *, state: str, nonce: str, verifier: str
) -> str:
    endpoint = await issuer.endpoint("authorization_endpoint")
    async with _client(issuer, callback) as client:
        url, _ = client.create_authorization_url(
            endpoint, state=state, nonce=nonce, code_verifier=verifier
        )
    return str(url)


async def fetch_id_token(issuer: Issuer, callback: str, *, code: str, verifier: str) -> str:
    import httpx2
    from authlib.common.errors import AuthlibBaseError

    endpoint = await issuer.endpoint("token_endpoint")
    try:
        async with _client(issuer, callback) as client:
            tokens = await client.fetch_token(endpoint, code=code, code_verifier=verifier)
    except AuthlibBaseError as error:
        raise unauthenticated(
            Reason("PROVIDER_REFUSED_CODE", "The provider refused the sign-in code.")
        ) from error
    # Authlib takes for granted that the answer is a JSON object.
    except (httpx2.HTTPError, httpx2.InvalidURL, ValueError, TypeError, AttributeError) as error:
        raise issuer.failure(repr(error)) from error
    if not isinstance(id_token := tokens.get("id_token"), str):
        raise issuer.failure("it sent no ID token")
    return id_token


def _client(issuer: Issuer, callback: str) -> Any:
    # Slow to import, and only this flow needs it.
    from authlib.integrations.httpx_client import AsyncOAuth2Client

    return AsyncOAuth2Client(
        issuer.config.client_id,
        issuer.config.client_secret,
        scope="openid profile email",
        redirect_uri=callback,
        code_challenge_method="S256",
        timeout=TIMEOUT_SECONDS,
    )
