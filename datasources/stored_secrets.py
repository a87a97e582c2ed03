"""A secret setting that an area seals stored values with, as backups and the doctor know it."""

from collections.abc import AsyncIterator, Awaitable, Callable
from typing import NamedTuple

from core.findings import Finding
from core.settings import Settings
from datasources.database import Session


class StoredSecret(NamedTuple):
    setting: str
    """While it is rotated, the old value is in the setting `previous_` + this."""
    in_use: str
    """A query for whether anything is sealed with it."""
    reseal: Callable[[Session, Settings], Awaitable[object]]
    check: Callable[[Session, Settings], AsyncIterator[Finding]]
