"""Phone numbers, as people type them and as spreadsheets mangle them."""

import re
import unicodedata
from contextlib import suppress

from core.errors import Reason
from datasources.sheets import cells
from datasources.sheets.problems import quoted

PHONE_LENGTH = 40
_HOME = "KR"
_KOREA = 82
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060-\u2069]")  # Address books add these.
_DASHES = re.compile("[\u2010-\u2015\u2212]")


def e164(given: str) -> str:
    """One form for each phone. A number without a country code is Korean."""
    import phonenumbers  # Its tables are large, and most workers never need them.

    text = _digits_restored(given)
    if re.fullmatch(r"-[0-9]{1,6}", text):
        raise cells.invalid(
            Reason(
                "CELL_TAKEN_FOR_SUBTRACTION",
                "A spreadsheet took this for a subtraction and left {value}."
                " Format the column as text and enter it again.",
                value=quoted(given),
            )
        )
    # The library would also accept letters, and pick one number out of several.
    if re.fullmatch(r"\(?\+?[0-9 ().-]+", text):
        with suppress(phonenumbers.NumberParseException):
            number = phonenumbers.parse(text, _HOME)
            national = str(number.national_number)
            if number.country_code != _KOREA:
                reason = phonenumbers.is_possible_number_with_reason(number)
                whole = reason == phonenumbers.ValidationResult.IS_POSSIBLE
            elif national.startswith("10"):
                whole = len(national) == 10  # The library lets a missing digit pass here.
            else:
                whole = len(national) >= 9 and phonenumbers.is_valid_number(number)
            if whole:
                return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
    raise cells.invalid(
        Reason(
            "INVALID_PHONE",
            "{value} is not one whole phone number such as 010-1234-5678.",
            value=quoted(given),
        )
    )


def _digits_restored(given: str) -> str:
    """Undoes what a spreadsheet does to a number, or says that its digits are lost."""
    text = _DASHES.sub("-", _INVISIBLE.sub("", unicodedata.normalize("NFKC", given[:200])))
    text = text.strip().removeprefix("'")
    exact = re.fullmatch(r"([0-9])[.,]([0-9]+)[eE]\+?([0-9]{1,2})", text)
    if exact and len(exact[2]) == int(exact[3]):
        return exact[1] + exact[2]
    if grouped := re.fullmatch(r"([0-9]{1,3}(?:,[0-9]{3})+)(?:\.0+)?", text):
        return grouped[1].replace(",", "")
    return cells.code(text, most=PHONE_LENGTH)
