"""Settings that can be read, but would stop a start or are probably not meant."""

import os
from collections.abc import Iterator
from difflib import get_close_matches

from core.areas import parts_of
from core.errors import SetupError
from core.findings import Finding
from core.settings import Settings
from gateway.operating.keys import secret_names, variable
from gateway.operations.manifests import TrustedDocuments

_LOOPBACK = ("127.0.0.1", "::1", "localhost")
# Fewer than any random 32 characters have, even in hex.
_FEWEST_LETTERS = 8


def check_settings(settings: Settings) -> list[Finding]:
    found = [Finding("warn", "settings", *doubt) for doubt in _doubts(settings)]
    try:
        TrustedDocuments(settings.trusted_documents)
    except SetupError as error:
        advice = "Moim will not start. Build the manifest again, or check MOIM_TRUSTED_DOCUMENTS."
        found.append(Finding("fail", "settings", str(error), advice))
    return found or [Finding("ok", "settings", "valid")]


def _doubts(settings: Settings) -> Iterator[tuple[str, str]]:
    known = [variable(name) for name in type(settings).model_fields]
    for name in sorted(map(str.upper, os.environ)):
        if name.startswith("MOIM_") and name not in known:
            close = get_close_matches(name, known, 1, 0.75)
            yield f"{name} is not a setting", f"Did you mean {close[0]}?" if close else "Unset it."
    for name in secret_names(settings):
        if (secret := getattr(settings, name)) and len(set(secret)) < _FEWEST_LETTERS:
            yield f"{variable(name)} is easy to guess", "Rotate it to `openssl rand -hex 32`."
    if settings.host not in _LOOPBACK and not settings.public_url:
        yield "addresses of files follow the Host header", "Set MOIM_PUBLIC_URL."
    if (settings.public_url or "").startswith("https:") and not settings.trusted_proxies:
        yield "signed-out callers all share the proxy's rate limit", "Set MOIM_TRUSTED_PROXIES."
    if settings.federation and not settings.trusted_proxies:
        yield "signed-out callers all share the gateway's rate limit", "Set MOIM_TRUSTED_PROXIES."
    if settings.federation and settings.only_trusted_documents:
        advice = "Unset MOIM_ONLY_TRUSTED_DOCUMENTS, and trust documents at the gateway."
        yield "a federation gateway's own documents will be refused", advice
    for part in parts_of(settings.loaded_areas().served, lambda area: area.settings):
        if doubts := getattr(part, "doubts", None):
            yield from doubts(settings)
    if settings.demo and settings.host not in _LOOPBACK:
        yield "demo mode is open to the network", "Unset MOIM_DEMO in production."
