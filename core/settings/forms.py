"""The forms that the values of settings take."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator


def split(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def with_scheme(*schemes: str) -> AfterValidator:
    def check(value: str) -> str:
        parts = urlsplit(value)
        if parts.scheme not in schemes:
            raise ValueError(f"must start with {' or '.join(s + '://' for s in schemes)}")
        hosts = parts.netloc.rpartition("@")[2].split(",")
        if not all(re.fullmatch(r"(\[.*\]|[^:]*)(:\d{1,5})?", host) for host in hosts):
            raise ValueError("has a bad host or port; percent-encode the password")
        return value

    return AfterValidator(check)


def _origin(value: str) -> str:
    origin = value.lower().rstrip("/")
    if not re.fullmatch(r"[a-z][a-z0-9+.-]*://[^/*\s]+", origin):
        raise ValueError(f"{value!r} is not an origin such as https://app.example.com")
    return origin


def _network(value: str) -> str:
    ipaddress.ip_network(value)
    return value


def _secure_url(value: str) -> str:
    parts = urlsplit(value)
    local = parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1")
    if not local and (parts.scheme != "https" or not parts.hostname):
        raise ValueError("must be an https address (or http on localhost)")
    return value


def _from_home(path: Path) -> Path:
    """No shell expands the `~` in `--data=~/moim`, or in a file of variables."""
    try:
        return path.expanduser()
    except RuntimeError:
        raise ValueError(f"cannot find the home folder {path.parts[0]}") from None


Folder = Annotated[Path, AfterValidator(_from_home)]
SecureUrl = Annotated[str, AfterValidator(_secure_url)]
Origin = Annotated[str, AfterValidator(_origin)]
Network = Annotated[str, AfterValidator(_network)]
Listed = BeforeValidator(split)
