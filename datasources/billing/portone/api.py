"""The PortOne SDK, loaded at first use, with its errors turned into ours."""

import asyncio
from collections.abc import Collection
from importlib import import_module
from operator import attrgetter
from typing import Any

from core.settings import Settings
from datasources.billing.provider import Declined, UnknownMethod, failed
from datasources.memberships.settings import MembershipSettings

_REFUSALS = {
    "PgProviderError": Declined,
    "MaxTransactionCountReachedError": Declined,
    "BillingKeyNotFoundError": UnknownMethod,
    "BillingKeyAlreadyDeletedError": UnknownMethod,
}


class PortOneApi:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings.of(MembershipSettings)
        self._loading = asyncio.Lock()
        self._client: Any = None
        self.sdk: Any = None

    async def load(self) -> Any:
        """Both the import and the client are slow to make."""
        async with self._loading:
            if self._client is None:
                self.sdk = await asyncio.to_thread(import_module, "portone_server_sdk")
                self._client = await asyncio.to_thread(
                    self.sdk.PaymentClient,
                    secret=self._settings.portone_api_secret,
                    base_url=self._settings.portone_api_url,
                    store_id=self._settings.portone_store_id,
                )
        return self.sdk

    async def call(
        self,
        method: str,
        *,
        unless: Collection[str] = (),
        refusals: Collection[str] = (),
        **arguments: Any,
    ) -> Any:
        """`method` is a path under the SDK's PaymentClient.

        The errors named in `unless` give None, and those in `refusals` raise Declined.
        """
        await self.load()
        send = attrgetter(f"{method}_async")(self._client)
        try:
            async with asyncio.timeout(self._settings.billing_timeout_seconds):
                return await send(**arguments)
        except Exception as error:
            if (name := type(error).__name__) in unless:
                return None
            if name in refusals:
                raise Declined from None
            raise (_REFUSALS[name]() if name in _REFUSALS else failed("PortOne", error)) from None

    async def aclose(self) -> None:
        # The SDK opens connections and has no way to close them.
        if client := self._client:
            for part in (client, client.billing_key, client.payment_schedule):
                await part._async_client.aclose()
