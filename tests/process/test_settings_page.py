import re
from pathlib import Path

from core.settings import Settings

PAGE = Path(__file__).parents[2] / "docs/settings.md"


def shown(default):
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    return "none" if default in (None, (), []) else f"`{default}`"


def test_the_page_lists_every_setting_with_its_default():
    rows = re.findall(r"^\| `(MOIM_\w+)` \| (.+?) \| \S.+ \|$", PAGE.read_text(), re.MULTILINE)
    assert dict(rows) == {
        f"MOIM_{name.upper()}": shown(field.default)
        for name, field in Settings.model_fields.items()
    }
