"""What `moim doctor` asks of each thing that Moim depends on. Nothing here changes data."""

from collections.abc import AsyncIterator, Callable

from core.findings import Finding
from core.settings import Settings

Checkup = Callable[[Settings], AsyncIterator[Finding]]
