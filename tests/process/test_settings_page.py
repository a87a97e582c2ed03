import re

from core.settings import Settings
from tests.support.manual import DOCS


def shown(default):
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    return "none" if default in (None, (), []) else f"`{default}`"


def test_the_docs_list_every_setting_with_its_default():
    pages = "\n".join(page.read_text() for page in DOCS.glob("*.md"))
    rows = re.findall(r"^\| `(MOIM_\w+)` \| (.+?) \| \S.+ \|$", pages, re.MULTILINE)
    assert dict(rows) == {
        f"MOIM_{name.upper()}": shown(field.default)
        for name, field in Settings.model_fields.items()
    }
