"""Secrets that Traza must read again. They are encrypted with the data folder's secret key."""

import base64
from dataclasses import dataclass

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


@dataclass(frozen=True)
class Cipher:
    """Encrypts one kind of secret. Its two names derive the key, so they must never change."""

    area: str
    kind: str

    def seal(self, secret: str) -> str:
        return self._cipher().encrypt(secret.encode()).decode()

    def open(self, sealed: str) -> str | None:
        """The secret, or None if it was encrypted under another secret key."""
        try:
            return self._cipher().decrypt(sealed.encode()).decode()
        except InvalidToken:
            return None

    def _cipher(self) -> Fernet:
        key = salted_hmac(self.area, self.kind, algorithm="sha256").digest()
        return Fernet(base64.urlsafe_b64encode(key))


MAIL_PASSWORD = Cipher("traza.mail", "password")
TWO_STEP_KEY = Cipher("traza.two_step", "key")
