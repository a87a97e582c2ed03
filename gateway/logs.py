"""Logging, to standard error. Every line is masked last, tracebacks and libraries' lines too."""

import logging
import sys
from typing import Any

import structlog

from core.masking import mask_field, mask_text
from core.settings import Settings


class _MaskingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return mask_text(super().format(record))


def configure_logs(settings: Settings) -> None:
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_MaskingFormatter(logging.BASIC_FORMAT))
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler])
    logging.getLogger("asyncpg.pool").addFilter(_without_traceback)
    # The richer tracebacks print local variables, which hold tokens and private text.
    render = structlog.dev.ConsoleRenderer(
        colors=False, exception_formatter=structlog.dev.plain_traceback
    )

    def masked(logger: Any, method: str, event: Any) -> str:
        fields = {name: mask_field(name, value) for name, value in event.items()}
        return mask_text(render(logger, method, fields))

    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            masked,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )


def _without_traceback(record: logging.LogRecord) -> bool:
    """While Postgres is down, the pool logs each attempt to reconnect."""
    if record.exc_info:
        record.msg, record.args = f"{record.getMessage()}: {record.exc_info[1]!r}", ()
        record.exc_info = None
    return True
