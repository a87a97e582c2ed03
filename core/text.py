"""The checks that all text from users passes before it is stored."""

import re
import unicodedata
from collections.abc import Callable
from urllib.parse import urlsplit

from core.errors import Reason, UserError, UserErrorCode

Form = Callable[[str], str | None]
"""Says what is wrong with a text's form, or returns None."""

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# White space, zero-width marks and the Hangul fillers that people use to fake an empty name.
_BLANK = re.compile("[\\s\u115f\u1160\u200b-\u200f\u2060\u3164\ufeff\uffa0]*")


def clean(value: str, *, most: int, least: int = 1, form: Form | None = None) -> str:
    """The text as typed, in NFC. Lengths count code points."""
    # NFC joins at most four code points into one, so this much is too long whatever it holds.
    if len(value) <= most * 4:
        value = unicodedata.normalize("NFC", value)
    if len(value) > most:
        raise UserError(
            UserErrorCode.TOO_LONG,
            Reason("TEXT_TOO_LONG", "Use at most {most:,} characters.", most=most),
        )
    if _UNSTORABLE.search(value):
        raise UserError(
            UserErrorCode.INVALID,
            Reason("TEXT_NOT_STORABLE", "Text cannot hold NUL or a lone surrogate."),
        )
    if least and _BLANK.fullmatch(value):
        raise UserError(UserErrorCode.REQUIRED, Reason("BLANK", "This cannot be blank."))
    if len(value) < least:
        raise UserError(
            UserErrorCode.TOO_SHORT,
            Reason("TEXT_TOO_SHORT", "Use at least {least} characters.", least=least),
        )
    if form and (problem := form(value)):
        raise UserError(UserErrorCode.INVALID, problem)
    return value


def storable(value: str) -> bool:
    return not _UNSTORABLE.search(value)


def fit_line(value: str, most: int) -> str:
    """A name from an outside source, cut to fit rather than refused. May be empty."""
    value = _CONTROL.sub(" ", _UNSTORABLE.sub("", value))
    value = unicodedata.normalize("NFC", value).strip()[:most]
    return "" if _BLANK.fullmatch(value) else value


def one_line(value: str) -> str | None:
    return (
        Reason("NOT_ONE_LINE", "Use one line, without control characters.")
        if _CONTROL.search(value)
        else None
    )


def web_url(value: str) -> str | None:
    problem = Reason("INVALID_URL", "Use a full http or https address.")
    try:
        parts = urlsplit(value)
    except ValueError:
        return problem
    plain = not _CONTROL.search(value) and not re.search(r"\s", value)
    return None if plain and parts.scheme in ("http", "https") and parts.hostname else problem


def _matching(pattern: str, problem: str) -> Form:
    compiled = re.compile(pattern)
    return lambda value: None if compiled.fullmatch(value) else problem


hex_color = _matching(r"#[0-9a-fA-F]{6}", Reason("INVALID_COLOR", "Use a colour such as #3366ff."))
email_address = _matching(
    r"[^@\s]+@[^@\s.]+(\.[^@\s.]+)+",
    Reason("INVALID_EMAIL", "Use an address such as a@example.com."),
)
phone_number = _matching(
    r"\+?[ ().-]*([0-9][ ().-]*){7,15}",
    Reason("INVALID_PHONE", "Use 7 to 15 digits, such as 010-1234-5678."),
)
