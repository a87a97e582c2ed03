"""Runs the import of a Firebase project's users."""

import sys
from pathlib import Path

from core.errors import SetupError
from datasources.imports.firebase import read_accounts
from datasources.services import Services
from gateway.importing.report import Report
from gateway.importing.runner import run_import
from schema.accounts.records import account_kind

_FIREBASE = "https://securetoken.google.com/"


async def run_account_import(
    services: Services, path: Path, provider: str, report: Report, *, all_full: bool = False
) -> None:
    issuers = {one.name: one.issuer for one in services.settings.oidc_providers}
    if (issuer := issuers.get(provider)) is None:
        known = ", ".join(issuers) or "none"
        raise SetupError(f"MOIM_OIDC_PROVIDERS has no provider {provider!r}; it has {known}")
    if not issuer.startswith(_FIREBASE):
        warning = f"{provider} is not Firebase: its tokens must have each user's uid as `sub`."
        print(warning, file=sys.stderr)
    kind = account_kind(issuer, all_full=all_full)
    await run_import(services, [kind], read_accounts(path), report)
