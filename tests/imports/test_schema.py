from pathlib import Path

from core.areas import load_areas
from gateway.importing.formats import declared_kinds, json_schema

PUBLISHED = Path(__file__).parents[2] / "import.schema.json"


def test_the_published_schema_is_current():
    made = json_schema(declared_kinds(load_areas().installed))
    assert PUBLISHED.read_bytes() == made, "run: moim import schema > import.schema.json"
