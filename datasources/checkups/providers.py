"""Outside services, each with one request that changes and costs nothing."""

from collections.abc import AsyncIterator

import httpx2

from core.clock import Clock
from core.errors import ApiError
from core.findings import Finding
from core.settings import Settings
from datasources.oidc.issuer import Issuer

_SECONDS = 10


async def check_sign_in(settings: Settings) -> AsyncIterator[Finding]:
    for provider in settings.oidc_providers:
        try:
            await Issuer(provider, Clock(settings.timezone)).keys()
        except ApiError:
            advice = "Check its issuer and jwks_url in MOIM_OIDC_PROVIDERS."
            yield Finding("fail", "sign-in", f"{provider.name} gave no signing keys", advice)
        else:
            yield Finding("ok", "sign-in", f"{provider.name} publishes its signing keys")


async def check_models(settings: Settings) -> AsyncIterator[Finding]:
    wanted = list(filter(None, (settings.ai_text_model, settings.ai_image_model)))
    if not wanted:
        return
    url = f"{settings.ai_base_url.rstrip('/')}/models"
    answer = await fetch_once(url, f"Bearer {settings.ai_api_key or 'none'}")
    if isinstance(answer, str):
        yield Finding("fail", "models", answer, "Check MOIM_AI_BASE_URL and MOIM_AI_API_KEY.")
        return
    try:
        listed = {model["id"] for model in answer.json()["data"]}
    except (ValueError, LookupError, TypeError):
        listed = set()
    if missing := [name for name in wanted if name not in listed]:
        advice = "It may be retired. Check MOIM_AI_TEXT_MODEL and MOIM_AI_IMAGE_MODEL."
        yield Finding("warn", "models", f"the service does not list {', '.join(missing)}", advice)
    else:
        yield Finding("ok", "models", f"the service lists {', '.join(wanted)}")


async def fetch_once(url: str, authorization: str) -> httpx2.Response | str:
    """The response, or what went wrong. An error's own text may quote the key."""
    try:
        async with httpx2.AsyncClient(timeout=_SECONDS) as client:
            response = await client.get(url, headers={"authorization": authorization})
    except (httpx2.HTTPError, httpx2.InvalidURL, ValueError) as error:
        return f"did not answer ({type(error).__name__})"
    return response if response.is_success else f"answered with status {response.status_code}"
