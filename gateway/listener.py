"""The one listening socket that all workers share."""

import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from core.errors import SetupError

# A client that takes no data for this long is dropped. Closing alone waits for it to read the rest.
_STALLED_MS = 60_000
# Or the kernel would hold megabytes for each client that reads nothing, where no limit counts them.
_KERNEL_UNSENT_BYTES = 512 * 2**10


def bind(host: str, port: int) -> socket.socket:
    """Comes first, so that a busy port is reported before anything slow has begun."""
    if not host:  # An unset shell variable must not open the server to every network.
        raise SetupError("--host: cannot be empty; 0.0.0.0 means every address")
    with ExitStack() as stack, _port_errors(host, port):
        listener = stack.enter_context(
            socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
        )
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if hasattr(socket, "TCP_USER_TIMEOUT"):  # Linux only.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _STALLED_MS)
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _KERNEL_UNSENT_BYTES)
        listener.bind((host, port))
        stack.pop_all()
    return listener


def listen(listener: socket.socket, host: str, port: int) -> None:
    with _port_errors(host, port):
        listener.listen(2048)


@contextmanager
def _port_errors(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, TypeError) as error:  # TypeError: a host name that cannot be encoded.
        cause = getattr(error, "strerror", None) or error
        raise SetupError(f"cannot listen on {host} port {port}: {cause}") from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/graphql"
