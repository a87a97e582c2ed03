"""Outside services, each with one request that changes and costs nothing."""

from collections.abc import AsyncIterator, Mapping
from contextlib import aclosing

import httpx2

from core.clock import Clock
from core.errors import ApiError
from core.findings import Finding
from core.settings import Settings
from datasources.billing.portone.api import PortOneApi
from datasources.billing.stripe.api import StripeApi
from datasources.billing.stripe.catalog import lookup_key
from datasources.billing.tables import Product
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


async def check_stripe(settings: Settings, prices: Mapping[Product, int]) -> AsyncIterator[Finding]:
    if not settings.stripe_secret_key:
        return
    wanted = [lookup_key(product, amount) for product, amount in prices.items()]
    try:
        async with aclosing(StripeApi(settings)) as api:
            found = {price["lookup_key"] for price in await api.every("prices", lookup_keys=wanted)}
    except ApiError:
        yield Finding(
            "fail", "stripe", "refused or did not answer", "Check MOIM_STRIPE_SECRET_KEY."
        )
        return
    if missing := [key for key in wanted if key not in found]:
        fact = f"has no price {', '.join(missing)}"
        yield Finding("fail", "stripe", fact, "Run `moim billing setup`.")
    else:
        yield Finding("ok", "stripe", "accepts the key and has every price")


async def check_portone(settings: Settings) -> AsyncIterator[Finding]:
    if not settings.portone_api_secret:
        return
    try:
        async with aclosing(PortOneApi(settings)) as api:
            await api.call("get_payment", payment_id="moim-doctor", unless=["PaymentNotFoundError"])
    except ApiError:
        advice = "Check MOIM_PORTONE_API_SECRET and MOIM_PORTONE_STORE_ID."
        yield Finding("fail", "portone", "refused or did not answer", advice)
    else:
        yield Finding("ok", "portone", "accepts the secret")


async def check_kakao(settings: Settings) -> AsyncIterator[Finding]:
    if not settings.kakao_api_key:
        return
    url = f"{settings.kakao_base_url.rstrip('/')}/v3/search/book?query=moim&size=1"
    answer = await _get(url, f"KakaoAK {settings.kakao_api_key}")
    if isinstance(answer, str):
        yield Finding("fail", "kakao", answer, "Check MOIM_KAKAO_API_KEY.")
    else:
        yield Finding("ok", "kakao", "accepts the key")


async def check_models(settings: Settings) -> AsyncIterator[Finding]:
    wanted = list(filter(None, (settings.ai_text_model, settings.ai_image_model)))
    if not wanted:
        return
    url = f"{settings.ai_base_url.rstrip('/')}/models"
    answer = await _get(url, f"Bearer {settings.ai_api_key or 'none'}")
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


async def _get(url: str, authorization: str) -> httpx2.Response | str:
    """The response, or what went wrong. An error's own text may quote the key."""
    try:
        async with httpx2.AsyncClient(timeout=_SECONDS) as client:
            response = await client.get(url, headers={"authorization": authorization})
    except (httpx2.HTTPError, httpx2.InvalidURL, ValueError) as error:
        return f"did not answer ({type(error).__name__})"
    return response if response.is_success else f"answered with status {response.status_code}"
