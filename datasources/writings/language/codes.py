"""Codes and names that children type."""

import secrets
import unicodedata

from core.choice import Choice
from core.errors import Reason
from datasources.writings.language.wordlists import word_lists

# A Japanese keyboard gives ー for the hyphen key, so no word in the lists has one.
_SEPARATORS = "_−ーㅡ\u1173"
TO_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヶ") + 1)}


class TeamCodeLanguage(Choice):
    """The language of a team code's words."""

    KO = "KO", "Korean, such as 춤추는-파란-사자."
    EN = "EN", "English, such as dancing-blue-lion."
    JA = "JA", "Japanese in hiragana, such as おどる-あおい-らいおん."


def code_words(language: TeamCodeLanguage) -> list[list[str]]:
    return list(word_lists(f"codes-{language.lower()}").values())


def new_team_code(language: TeamCodeLanguage) -> str:
    return "-".join(secrets.choice(words) for words in code_words(language))


def new_pin() -> str:
    return f"{secrets.randbelow(10**6):06}"


def name_key(typed: str) -> str:
    """The same for every spacing, case and Unicode form of a name."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", typed).casefold())
    return "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")


def code_key(typed: str) -> str:
    """Ignores hyphens too, and takes katakana for hiragana."""
    kept = (c for c in name_key(typed) if c not in _SEPARATORS and unicodedata.category(c) != "Pd")
    return "".join(kept).translate(TO_HIRAGANA)


def typed_pin(typed: str) -> str:
    """A Japanese keyboard gives wide digits."""
    return unicodedata.normalize("NFKC", typed).strip()


def pin_form(pin: str) -> Reason | None:
    digits = pin.isascii() and pin.isdigit() and 4 <= len(pin) <= 8
    return None if digits else Reason("INVALID_PIN", "Use 4 to 8 digits.")
