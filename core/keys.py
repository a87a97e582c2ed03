"""Keyed hashes, signatures and sealed values, all derived from the installation's secret."""

import base64
import hmac
from binascii import b2a_base64
from contextlib import suppress

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

_SIGNATURE_BYTES = 20
_URL_SAFE = bytes.maketrans(b"+/", b"-_")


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
        return b2a_base64(sealed).translate(_URL_SAFE, b"=\n").decode()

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
    encoded = [one.encode(errors="surrogatepass") if isinstance(one, str) else one for one in parts]
    # Lengths keep ("ab", "c") apart from ("a", "bc").
    return hmac.digest(key, b"".join([len(one).to_bytes(8) + one for one in encoded]), "sha256")
