"""The Stripe SDK, loaded at first use, with its errors turned into ours."""

import asyncio
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from typing import Any

from core.settings import Settings
from datasources.billing.provider import Declined, UnknownMethod, failed
from datasources.memberships.settings import MembershipSettings

Json = dict[str, Any]

_MUST_CONFIRM = ("invoice_payment_intent_requires_action", "authentication_required")


class MustConfirm(Declined):
    """The bank wants the customer to confirm the payment."""


class StripeApi:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings.of(MembershipSettings)
        self._sdk: Any = None

    async def sdk(self) -> Any:
        self._sdk = self._sdk or await asyncio.to_thread(import_module, "stripe")
        return self._sdk

    async def call(
        self,
        method: str,
        *ids: str,
        key: str | None = None,
        invalid: type[Declined] | None = None,
        **params: Any,
    ) -> Json:
        """`method` is a path under the SDK's `client.v1`. `invalid` is what a 400 means here.

        Without `key`, the SDK makes one idempotency key for the call and its own retries.
        """
        sdk = await self.sdk()
        send = attrgetter(f"{method}_async")(self._client.v1)
        try:
            answer = await send(*ids, params, {"idempotency_key": key} if key else {})
        except sdk.CardError as error:
            raise (MustConfirm if error.code in _MUST_CONFIRM else Declined)() from None
        except sdk.StripeError as error:
            if invalid and isinstance(error, sdk.InvalidRequestError):
                raise invalid() from None
            raise failed("Stripe", error) from None
        plain: Json = answer.to_dict()
        return plain

    async def every(self, resource: str, **params: Any) -> list[Json]:
        found: list[Json] = []
        while True:
            page = await self.call(f"{resource}.list", limit=100, **params)
            found += page["data"]
            if not page["has_more"]:
                return found
            params["starting_after"] = found[-1]["id"]

    async def attach(self, method: str, customer: str) -> None:
        await self.call("payment_methods.attach", method, customer=customer, invalid=UnknownMethod)

    async def aclose(self) -> None:
        if "_http" in vars(self):
            await self._http.close_async()

    @cached_property
    def _http(self) -> Any:
        return self._sdk.HTTPXClient(timeout=self._settings.billing_timeout_seconds)

    @cached_property
    def _client(self) -> Any:
        return self._sdk.StripeClient(
            self._settings.stripe_secret_key,
            base_addresses={"api": self._settings.stripe_api_url},
            max_network_retries=1,
            http_client=self._http,
        )
