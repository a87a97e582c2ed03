"""What `moim doctor` asks of Kakao's book search."""

from collections.abc import AsyncIterator

from core.findings import Finding
from core.settings import Settings
from datasources.checkups.providers import fetch_once
from datasources.cohorts.settings import CohortSettings


async def check_kakao(settings: Settings) -> AsyncIterator[Finding]:
    own = settings.of(CohortSettings)
    if not own.kakao_api_key:
        return
    url = f"{own.kakao_base_url.rstrip('/')}/v3/search/book?query=moim&size=1"
    answer = await fetch_once(url, f"KakaoAK {own.kakao_api_key}")
    if isinstance(answer, str):
        yield Finding("fail", "kakao", answer, "Check MOIM_KAKAO_API_KEY.")
    else:
        yield Finding("ok", "kakao", "accepts the key")
