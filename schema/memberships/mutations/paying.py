import re
from typing import Any

from core.errors import Reason
from datasources.accounts.tables import PlanTier
from datasources.billing.tables import PaymentProvider, SubscriptionKind
from resolvers.billing import purchases, subscriptions
from resolvers.billing.prices import PaidMembershipType
from schema.accounts.access import FULL_ACCOUNT
from schema.billing.account import Billing
from schema.billing.checkout import Checkout
from schema.kit.directives import RateScope, per_minute
from schema.kit.fields import field
from schema.kit.inputs import text, value
from schema.kit.roots import Call, mutation

_AFTER = "The viewer's billing afterwards."
_CHECKOUT = "Whether the customer has anything left to do."


def _paying(call: Call) -> Any:
    """The rate also keeps an account from being used to try out stolen cards."""
    rate = per_minute(10, RateScope.CALLER)
    return mutation(call, FULL_ACCOUNT, rate, stepwise=True)


def _method(description: str) -> Any:
    def form(given: str) -> str | None:
        return (
            None
            if re.fullmatch("[A-Za-z0-9_-]+", given)
            else Reason("INVALID_PROVIDER_ID", "Use the provider's id as it is.")
        )

    return text(description, most=200, form=form)


@_paying(purchases.buy_membership)
class BuyMembership:
    """Buys a membership, whose time is added once the provider confirms the payment. Asking again
    continues an unpaid purchase, and within an hour of a paid one gives ALREADY_DONE."""

    class Input:
        type: PaidMembershipType = value("What to buy.")
        provider: PaymentProvider | None = value("By default, the first of `paymentProviders`.")
        payment_method: str | None = _method(
            "A Stripe payment method or a PortOne billing key, to charge now. Without it, the"
            " customer pays in the browser, which MONTHLY by PortOne cannot."
        )

    class Payload:
        checkout: Checkout | None = field(_CHECKOUT)
        billing: Billing | None = field(_AFTER)


@_paying(purchases.change_plan)
class ChangePlan:
    """Moves to a plan, by Stripe. An upgrade holds once it is paid. A downgrade holds from the end
    of the paid period and deletes nothing. Any plan but FREE also undoes a cancellation."""

    class Input:
        tier: PlanTier = value("The plan. FREE cancels.")
        payment_method: str | None = _method(
            "A Stripe payment method, for this and later charges. Without it, the saved one."
        )

    class Payload:
        checkout: Checkout | None = field(_CHECKOUT)
        billing: Billing | None = field(_AFTER)


@_paying(subscriptions.cancel)
class CancelSubscription:
    """Stops further charges. What was paid for is kept."""

    class Input:
        kind: SubscriptionKind = value("Which subscription.")

    class Payload:
        billing: Billing | None = field(_AFTER)


@_paying(subscriptions.resume)
class ResumeSubscription:
    """Undoes a cancellation, until the paid period ends."""

    class Input:
        kind: SubscriptionKind = value("Which subscription.")

    class Payload:
        billing: Billing | None = field(_AFTER)


@_paying(subscriptions.update_method)
class UpdatePaymentMethod:
    """Changes how a subscription is paid, and pays a failed renewal."""

    class Input:
        kind: SubscriptionKind = value("Which subscription.")
        payment_method: str | None = _method(
            "A Stripe payment method or a PortOne billing key. Without it, Stripe's client secret"
            " for what is unpaid comes back."
        )

    class Payload:
        checkout: Checkout | None = field(_CHECKOUT)
        billing: Billing | None = field(_AFTER)


@_paying(subscriptions.refresh)
class RefreshBilling:
    """Asks the providers now instead of waiting for a webhook, as after paying in the browser."""

    class Payload:
        billing: Billing | None = field(_AFTER)
