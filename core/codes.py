"""Random codes that people read out and type, such as 7KQM-2XWD-9HTB."""

import secrets
import textwrap
import unicodedata

# No 0, 1, I, L, O or U, which are misread. Each of the thirty is 4.9 bits.
_ALPHABET = "23456789ABCDEFGHJKMNPQRSTVWXYZ"


def new_code(length: int) -> str:
    return "".join(secrets.choice(_ALPHABET) for _ in range(length))


def shown(code: str) -> str:
    return "-".join(textwrap.wrap(code, 4))


def typed(text: str) -> str:
    """Ignores any kind of hyphen or space, and the ー or ㅡ that a keyboard gives for one."""
    plain = unicodedata.normalize("NFKC", text)
    return "".join(char for char in plain if char.isalnum() and char not in "ー\u1173").upper()
