"""Short secrets that the server must read back, encrypted with the secret key, which no backup holds."""

import base64
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from django.db import models
from django.utils.crypto import salted_hmac

PREFIX = "sealed:"


def _cipher() -> AESSIV:
    return AESSIV(salted_hmac("sealing", "key", algorithm="sha512").digest())


def is_sealed(text: str) -> bool:
    return text.startswith(PREFIX)


def seal(secret: str) -> str:
    return PREFIX + base64.b64encode(_cipher().encrypt(secret.encode(), None)).decode()


def unseal(sealed: str) -> str | None:
    """Returns the plain text, or None if another key sealed it or it is damaged."""
    try:
        return _cipher().decrypt(base64.b64decode(sealed.removeprefix(PREFIX)), None).decode()
    except (InvalidTag, ValueError):
        return None


class SealedField(models.CharField[str, str]):
    """What cannot be unsealed is read and saved as it is, since its key may come back. Ask `is_sealed` before use."""

    def from_db_value(self, value: str | None, *context: Any) -> str | None:
        return (unseal(value) or value) if value and is_sealed(value) else value

    def get_prep_value(self, value: Any) -> Any:
        value = super().get_prep_value(value)
        return seal(value) if value and not is_sealed(value) else value
