"""The text of a gift code."""

import secrets
import textwrap
import unicodedata

from datasources.memberships.tables import GiftCode

# Thirty characters that are hard to confuse. Twelve of them are 58 bits.
_ALPHABET = "23456789ABCDEFGHJKMNPQRSTVWXYZ"


def new_code() -> str:
    return "".join(secrets.choice(_ALPHABET) for _ in range(12))


def shown(gift: GiftCode) -> str:
    return "-".join(textwrap.wrap(gift.code, 4))


def typed(text: str) -> str:
    """Keeps letters and digits, so that any kind of hyphen or space is ignored."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text))).upper()
