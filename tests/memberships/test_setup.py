"""Settings, and `moim billing setup`."""

import asyncio

import pytest
from typer.testing import CliRunner

from core.errors import SetupError
from core.settings import load_settings
from gateway.commands import memberships
from tests.memberships.helpers import MONTH_PRICE, has, on
from tests.support.commands import app


async def test_new_prices_need_setup_and_leave_running_subscriptions_alone(
    stripe, start, monkeypatch
):
    early, _ = await stripe.member("MONTHLY")
    changed = stripe.provider.settings | {
        "membership_monthly_price": 6_000,
        "membership_monthly_charges": 1,
    }
    stripe.moim = await start(**changed)
    late = await stripe.moim.user()
    refused = await stripe.buy(late, "MONTHLY", stripe.card(late))
    assert "moim billing setup" in refused["errors"][0]["message"]

    monkeypatch.setattr(memberships, "settings_from", lambda: load_settings(**changed))
    for word in ("created", "exists"):
        result = await asyncio.to_thread(CliRunner().invoke, app, ["billing", "setup"])
        assert result.output.splitlines() == [
            f"moim_monthly_6000_krw {word}",
            "moim_yearly_39000_krw exists",
            "moim_pro_29000_krw exists",
            "moim_premium_99000_krw exists",
        ]
    await stripe.buy(late, "MONTHLY", stripe.card(late))
    await stripe.go_to(on(2, 28))
    await has(early, expiry=on(3, 31), monthly={"price": MONTH_PRICE})
    await has(late, status="EXPIRED", monthly=None, payments=[(6_000, 0, "PAID")])


@pytest.mark.parametrize(
    ("given", "missing"),
    [
        ("stripe_secret_key", "STRIPE_WEBHOOK_SECRET"),
        ("portone_api_secret", "PORTONE_WEBHOOK_SECRET"),
    ],
)
def test_half_a_provider_stops_the_server_from_starting(given, missing):
    with pytest.raises(SetupError, match=f"MOIM_{missing}: must be set together with"):
        load_settings(**{given: "secret"})
