"""`scripts/test` takes a seeded slice of these tests, and `WHOLE=1` all of them."""

import os
from random import Random

import pytest

SEED = os.environ.get("SEED", "1")
WHOLE = bool(os.environ.get("WHOLE"))
whole_only = pytest.mark.skipif(not WHOLE, reason="part of .ci/bad-input")


def some(items, most=15):
    items = list(items)
    return items if WHOLE else Random(SEED).sample(items, most)
