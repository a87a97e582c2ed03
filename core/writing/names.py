"""Finds known people's names in a text."""

import re
from collections.abc import Iterable

from core.writing.korean import has_hangul

MASK = "○○"
_PART = re.compile(r"[^\W\d_]{2,}")


def name_pattern(names: Iterable[str]) -> re.Pattern[str]:
    """Matches each name, each part of one, and a Korean name without its family name."""
    forms: set[str] = set()
    for name in names:
        # 김민준A is how a teacher tells two children apart.
        for part in _PART.findall(re.sub("([가-힣]+)", r" \1 ", name)):
            forms.add(part)
            if has_hangul(part) and len(part) > 2:
                forms |= {part[1:], part[-2:]}
    # Korean and Japanese put particles right after a name, so only other scripts have word edges.
    choices = [
        re.escape(form) if ord(form[0]) >= 0x3040 else f"(?<![a-zà-ɏ]){re.escape(form)}(?![a-zà-ɏ])"
        for form in sorted(forms, key=len, reverse=True)
    ]
    return re.compile("|".join(choices) or "(?!)", re.IGNORECASE)
