from resolvers.billing.checkout import CheckoutStatus
from schema.kit.fields import field, object_type


@object_type()
class PortOnePayment:
    """What `PortOne.requestPayment` needs in the browser."""

    store_id: str = field("The store.")
    channel_key: str = field("The payment channel.")
    payment_id: str = field("The id to pay under. Its amount is registered with PortOne.")
    customer_id: str = field("Pass it as `customer.customerId`, or the payment grants nothing.")
    order_name: str = field("What is bought.")
    total_amount: int = field("The price.")
    currency: str = field("An ISO 4217 code.")


@object_type()
class Checkout:
    """How far a payment has got."""

    status: CheckoutStatus = field("What is left to do.")
    client_secret: str | None = field("For Stripe's `confirmPayment`, if the customer must act.")
    portone: PortOnePayment | None = field("For PortOne's window, if the customer must act.")
