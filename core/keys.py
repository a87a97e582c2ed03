"""Keyed hashes and sealed values, all derived from the installation's secret."""

import base64
import hashlib
import hmac

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV


class Keys:
    def __init__(self, secret: bytes) -> None:
        self._secret = secret
        self._cipher = AESSIV(self.digest("sealing"))

    def digest(self, *parts: str | bytes) -> bytes:
        mac = hmac.new(self._secret, digestmod=hashlib.sha256)
        for part in parts:
            data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
            # Lengths keep ("ab", "c") apart from ("a", "bc").
            mac.update(len(data).to_bytes(8) + data)
        return mac.digest()

    def derive(self, *parts: str | bytes) -> "Keys":
        """Keys that only someone who also knows `parts` can rebuild."""
        return Keys(self.digest("derived", *parts))

    def seal(self, purpose: str, data: bytes) -> str:
        """Hides `data` and binds it to `purpose`. The same input seals to the same text."""
        sealed = self._cipher.encrypt(data, [purpose.encode()])
        return base64.urlsafe_b64encode(sealed).rstrip(b"=").decode()

    def open(self, purpose: str, sealed: str) -> bytes | None:
        """The sealed data, or None if it was changed or sealed for another purpose."""
        try:
            raw = base64.b64decode(sealed + "=" * (-len(sealed) % 4), b"-_", validate=True)
            return self._cipher.decrypt(raw, [purpose.encode()])
        except (ValueError, InvalidTag):
            return None
