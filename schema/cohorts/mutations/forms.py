"""The inputs that several mutations share."""

import re
from typing import Any

import strawberry

from core.errors import Reason, UserError, UserErrorCode
from core.text import clean
from datasources.cohorts.phones import PHONE_LENGTH, e164
from schema.kit.inputs import ACCEPTS, Accepts


def digits(description: str, least: int, most: int) -> Any:
    span = f"{least} to {most}" if least < most else str(most)

    def check(given: str) -> str:
        if not re.fullmatch(f"[0-9]{{{least},{most}}}", given):
            message = (
                Reason("WRONG_DIGITS", "Use {least} to {most} digits.", least=least, most=most)
                if least < most
                else Reason("WRONG_DIGITS", "Use {most} digits.", most=most, least=least)
            )
            raise UserError(UserErrorCode.INVALID, message)
        return given

    return _checked(f"{description} {span} digits.", Accepts(check))


def access_code(description: str) -> Any:
    return digits(description, 4, 4)


def pin(description: str) -> Any:
    return digits(description, 4, 8)


def phone(description: str) -> Any:
    """The resolver gets it in E.164."""
    accepts = Accepts(lambda given: e164(clean(given, most=PHONE_LENGTH)), clearable=False)
    return _checked(f"{description} Without a country code it is Korean.", accepts)


def _checked(description: str, accepts: Accepts) -> Any:
    return strawberry.field(description=description, metadata={ACCEPTS: accepts})
