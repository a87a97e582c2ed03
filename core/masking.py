"""Shows enough of a private value to recognise it, and nothing at all of a secret."""

import re
from collections.abc import Callable
from typing import Any

STARS = "****"


def mask_id(value: str) -> str:
    return f"{value[:4]}{STARS}{value[-4:]}" if len(value) > 8 else STARS


def mask_phone(value: str) -> str:
    """Hides the four digits before the last four: 010-****-5678."""
    if STARS in value:
        return value
    places = [match.start() for match in re.finditer("[0-9]", value)][-8:-4]
    masked = "".join("*" if index in places else char for index, char in enumerate(value))
    return masked if places else STARS


def mask_words(value: str) -> str:
    """A name or an email address, down to its first character and any domain."""
    address = re.fullmatch(r"([^@\s]+)(@[^@\s]+\.[^@\s]+)", value)
    name, domain = address.groups() if address else (value, "")
    return f"{name[0] if len(name) > 1 else ''}{STARS}{domain}"


def _hide(value: str) -> str:
    return STARS


_Mask = Callable[[str], str]

# By how the name of a value ends, in snake, kebab or camel case.
_NAMES: dict[str, _Mask] = {
    r"token|secret|password|authorization|(?:billing|api|secret)[_-]?key"
    r"|(?:(?<![a-z])|(?-i:(?=P)))pin": _hide,
    r"(?:payment|transaction|invoice|charge|refund|schedule)[_-]?id|payment[_-]?intent": mask_id,
    r"phone(?:[_-]?number)?": mask_phone,
}
_VALUE = r"""(?<=")[^"\n]+|(?<=')[^'\n]+|(?:(?:bearer|basic|portone) )?[^\s"',;&)}]+"""

# By the form of the value. Each pattern's group `it` is what gets masked.
_FORMS: dict[str, _Mask] = {
    r"(?P<it>(?:moim|moimkey)_[\w-]{20,}|eyJ[\w-]{8,2000}\.[\w-]+\.[\w-]*)": _hide,
    r"(?P<it>billing-key-[\w-]+)": _hide,
    r"\b(?P<it>(?:[sr]k_(?:live|test)_|whsec_|sk-)[\w+/=-]{8,}|(?:pi|seti)_\w+_secret_\w+)": _hide,
    r"(?:\b[Bb]earer |/billing-keys/|/exports/)(?P<it>[\w.~%+=-]{8,})": _hide,
    r"://[^\s:/@]{0,100}:(?P<it>[^\s/@]{1,200})@": _hide,
    # Postgres quotes the row that broke a constraint, and asyncpg the argument it could not send.
    r"(?:Failing row contains |Key \([^)\n]{1,200}\)=)(?P<it>\((?s:.*))": _hide,
    r"query argument \$\d+: (?P<it>.+)": _hide,
    r"\b(?P<it>(?:pi|pm|in|ch|py|re|cus|sub|seti)_(?=[a-z]*[A-Z0-9])[A-Za-z0-9]{8,})\b": mask_id,
    r"/(?:payments|payment-schedules)/(?P<it>[\w%*-]{9,})(?![\w%*-]|\.py)": mask_id,
    r"(?<![\w.+-])(?P<it>(?:0(?:1[016-9]|2|[3-7]\d)|\+\d{1,3}[ .-]?\d{1,3})"
    r"[ .-]?\d{3,4}[ .-]?\d{4})(?![\w-])": mask_phone,
}

_BY_NAME = [(re.compile(f"(?:{names})$", re.I), mask) for names, mask in _NAMES.items()]
_IN_TEXT = [
    *((re.compile(form, re.ASCII), mask) for form, mask in _FORMS.items()),
    *(
        (re.compile(rf"""(?:{names})(?:["']?: ?|=)(?:b?["'])?(?P<it>{_VALUE})""", re.I), mask)
        for names, mask in _NAMES.items()
    ),
]


def mask_field(name: str, value: Any) -> Any:
    """A logged value, masked whole if its name says what it is."""
    for pattern, mask in _BY_NAME:
        if value is not None and pattern.search(name):
            return mask(str(value))
    return value


def mask_text(text: str) -> str:
    """Masks whatever looks like a secret, a payment id or a phone number, or is named as one."""
    for pattern, mask in _IN_TEXT:
        for match in reversed(list(pattern.finditer(text))):
            text = text[: match.start("it")] + mask(match["it"]) + text[match.end("it") :]
    return text
