"""Keyed hashes, signatures and sealed values, all derived from the installation's secret."""

import base64
import hashlib
import hmac
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

_SIGNATURE_BYTES = 20


class Keys:
    """`seal` and `sign` are for what clients hold, and change when the secret is rotated.

    `digest` and `derive` are for what Moim stores. They use `lasting`, which a rotation keeps.
    """

    def __init__(
        self, secret: bytes, previous: bytes | None = None, lasting: bytes | None = None
    ) -> None:
        self._accepted = [secret, previous] if previous else [secret]
        self._ciphers = [AESSIV(_mac(one, "sealing")) for one in self._accepted]
        self._lasting = lasting or _mac(secret, "lasting")

    def digest(self, *parts: str | bytes) -> bytes:
        return _mac(self._lasting, *parts)

    def derive(self, *parts: str | bytes) -> "Keys":
        """Keys that only someone who also knows `parts` can rebuild."""
        return Keys(self.digest("derived", *parts))

    def sign(self, *parts: str | bytes) -> str:
        return _signature(self._accepted[0], parts)

    def signed(self, signature: str, *parts: str | bytes) -> bool:
        given = signature.encode(errors="replace")
        return any(
            hmac.compare_digest(_signature(one, parts).encode(), given) for one in self._accepted
        )

    def seal(self, purpose: str, data: bytes) -> str:
        """Hides `data` and binds it to `purpose`. The same input seals to the same text."""
        sealed = self._ciphers[0].encrypt(data, [purpose.encode()])
        return base64.urlsafe_b64encode(sealed).rstrip(b"=").decode()

    def open(self, purpose: str, sealed: str) -> bytes | None:
        """The sealed data, or None if it was changed or sealed for another purpose."""
        for cipher in self._ciphers:
            with suppress(ValueError, InvalidTag):
                raw = base64.b64decode(sealed + "=" * (-len(sealed) % 4), b"-_", validate=True)
                return cipher.decrypt(raw, [purpose.encode()])
        return None


def _signature(secret: bytes, parts: tuple[str | bytes, ...]) -> str:
    return _mac(secret, "signing", *parts)[:_SIGNATURE_BYTES].hex()


def _mac(key: bytes, *parts: str | bytes) -> bytes:
    mac = hmac.new(key, digestmod=hashlib.sha256)
    for part in parts:
        data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        # Lengths keep ("ab", "c") apart from ("a", "bc").
        mac.update(len(data).to_bytes(8) + data)
    return mac.digest()
