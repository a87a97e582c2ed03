"""Logging, to standard error. Every value is masked, tracebacks and libraries' lines too."""

import logging
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson
import structlog
from structlog.typing import EventDict, Processor

from core.masking import mask_field, mask_text
from core.settings import Settings
from gateway.observing.request_ids import REQUEST_ID

_DEEPEST = 6


class _Lines(structlog.WriteLogger):
    """A log on a full disk loses its lines, and must not also fail whatever was being logged."""

    def msg(self, message: str) -> None:
        with suppress(OSError):
            super().msg(message)

    log = debug = info = warn = warning = fatal = failure = err = error = msg
    critical = exception = msg


class _ClientMistakes(logging.Filter):
    """Anyone can cause these as fast as they can connect, so each is told once a minute."""

    _STARTS = ("Invalid HTTP", "Invalid UTF-8", "Unsupported upgrade", "No supported WebSocket")

    def __init__(self) -> None:
        super().__init__()
        self._told: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        message = str(record.msg)
        if message.startswith(self._STARTS):
            if record.created < self._told.get(message, 0) + 60:
                return False
            self._told[message] = record.created
        return True


_CLIENT_MISTAKES = _ClientMistakes()


def configure_logs(settings: Settings) -> None:
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    describe: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        _add_request_id,
        # The richer tracebacks print local variables, which hold tokens and private text.
        structlog.processors.format_exc_info,
    ]
    # Masking comes first: on a finished line it could swallow a closing quote.
    render: list[Processor] = [
        _mask,
        structlog.dev.ConsoleRenderer(colors=False) if text else _json,
    ]
    structlog.configure(
        processors=describe + render,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        # One write for each line, so that the lines of several processes do not mix.
        logger_factory=lambda *_: _Lines(sys.stderr),
    )
    libraries = structlog.stdlib.ProcessorFormatter
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        libraries(
            foreign_pre_chain=[structlog.stdlib.add_logger_name, *describe],
            processors=[libraries.remove_processors_meta, *render],
        )
    )
    logging.basicConfig(level=max(level, logging.WARNING), handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("asyncpg.pool").addFilter(_without_traceback)
    logging.getLogger("uvicorn.error").addFilter(_CLIENT_MISTAKES)


def _add_request_id(logger: Any, method: str, event: EventDict) -> EventDict:
    if request_id := REQUEST_ID.get():
        event.setdefault("request_id", request_id)
    return event


def _mask(logger: Any, method: str, event: EventDict) -> EventDict:
    masked: EventDict = _masked(event, _DEEPEST)
    return masked


def _masked(value: Any, depth: int) -> Any:
    """Gives only what JSON can hold."""
    if value is None or isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63):
        return value
    if depth and isinstance(value, Mapping):
        return {
            _masked(str(name), 0): _masked(mask_field(str(name), inner), depth - 1)
            for name, inner in value.items()
        }
    if depth and isinstance(value, list | tuple | set):
        return [_masked(inner, depth - 1) for inner in value]
    return mask_text(str(value)).encode(errors="backslashreplace").decode()


def _json(logger: Any, method: str, event: EventDict) -> str:
    return orjson.dumps(event).decode()


def _without_traceback(record: logging.LogRecord) -> bool:
    """While Postgres is down, the pool logs each attempt to reconnect."""
    if record.exc_info:
        record.msg, record.args = f"{record.getMessage()}: {record.exc_info[1]!r}", ()
        record.exc_info = None
    return True
