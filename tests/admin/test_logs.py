"""What reaches the log."""

import logging
import random
import secrets

import pytest
import structlog

from core.masking import mask_id, mask_text
from core.settings import Settings
from gateway.logs import configure_logs

TOKEN = "moim_" + "Zq3x" * 10
MASKED = {
    f"bad header {TOKEN}!": "bad header ****!",
    "moimkey_" + "a-b_" * 10: "****",
    "Authorization: Bearer abc.def-12345": "Authorization: ****",
    "{'authorization': 'PortOne s3cret value'}": "{'authorization': '****'}",
    "id eyJhbGciOiJSUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln": "id ****",
    '{"pin": "4821", "newPin": "1357", "spin": 3}': '{"pin": "****", "newPin": "****", "spin": 3}',
    "Order(pin=4821, billing_key='abc 1')": "Order(pin=****, billing_key='****')",
    '{"billingKey":"0193abcd"}': '{"billingKey":"****"}',
    "no such billing-key-0193-abcd": "no such ****",
    "DELETE /billing-keys/0193abcd99?x=1": "DELETE /billing-keys/****?x=1",
    "key sk_test_51Habcdefgh and whsec_abcdefgh12": "key **** and ****",
    "pi_3Mtw1LkdIwHu7ix_secret_YrKJUKribcBj": "****",
    "No such intent: 'pi_3MtwBwLkdIwHu7ix28a3tqPa'": "No such intent: 'pi_3****tqPa'",
    "GET /payments/order-2026-000123/cancel": "GET /payments/orde****0123/cancel",
    "paymentId=order-2026-000123 payment_id=12345678": "paymentId=orde****0123 payment_id=****",
    "call 010-1234-5678, 01012345678": "call 010-****-5678, 010****5678",
    "+82 10 1234 5678 or 02-3456-7890": "+82 10 **** 5678 or 02-****-7890",
    "phone='(415) 555-0123'": "phone='(41*) ***-0123'",
    "postgresql://moim:hunter2@db/moim": "postgresql://moim:****@db/moim",
    "DETAIL:  Failing row contains (1, my\ndiary).": "DETAIL:  Failing row contains ****",
    "for query argument $2: '4821' (bad)": "for query argument $2: ****",
}
UNTOUCHED = [
    "2026-12-20T09:44:46.010123Z [error] failed request_id=01012345678abcdef0123456789abcde",
    'File "/app/resolvers/payments/subscriptions.py", line 1012, in in_transaction',
    "User_5f195352d0f140bbba6f112451a7892d 01234567-0101-2345-6789-010123456789",
]


def test_text_is_masked_by_form_and_by_name():
    assert {text: mask_text(text) for text in MASKED} == MASKED
    assert [mask_text(text) for text in UNTOUCHED] == UNTOUCHED
    assert [mask_id(one) for one in ("12345678", "123456789")] == ["****", "1234****6789"]


def test_no_token_gets_through_whatever_surrounds_it():
    chance = random.Random(5)
    parts = [*MASKED, *UNTOUCHED, "", "x", "=", "'", "\n", "한글"]
    for _ in range(300):
        body = "".join(chance.choices("abcXYZ019-_", k=43))
        token = chance.choice(["moim_", "moimkey_"]) + body
        masked = mask_text(chance.choice(parts) + token + chance.choice(parts))
        assert not any(body[n : n + 8] in masked for n in range(36)), masked


@pytest.fixture
def restore_logging():
    config, root = structlog.get_config(), logging.getLogger()
    level = root.level
    yield
    structlog.configure(**config)
    root.setLevel(level)


@pytest.mark.usefixtures("restore_logging")
def test_fields_tracebacks_and_other_libraries_are_all_masked(capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    configure_logs(Settings(log_format="text"))
    hidden = secrets.token_hex(8)
    try:
        raise ValueError(f"refused {TOKEN} of 010-1234-5678")
    except ValueError as error:
        fields = {"pin": 482193, "billing_key": f"a {hidden}", "body": {"accessToken": hidden}}
        structlog.get_logger().error("failed", payment_id="order-000123", exc_info=error, **fields)
        logging.getLogger("library").exception("sent %s", TOKEN)
    written = capsys.readouterr().err
    assert written.count("ValueError: refused **** of 010-****-5678") == 2
    assert "payment_id=orde****0123" in written
    assert "pin=****" in written
    assert not any(secret in written for secret in (TOKEN, hidden))
