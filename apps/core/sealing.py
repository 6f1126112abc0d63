"""Short secrets that the server must read back, encrypted with the secret key, which no backup holds.

The construction is SIV with HMAC-SHA-512 in both of its places: the tag authenticates the text, and seeds the mask that
hides it. One block of mask covers a whole secret, so no cipher is needed.
"""

import base64
from typing import Any

from django.db import models
from django.utils.crypto import constant_time_compare, salted_hmac

PREFIX = "sealed:"
_TAG_BYTES = 16


def _tag(plain: bytes) -> bytes:
    return salted_hmac("sealing tag", plain, algorithm="sha512").digest()[:_TAG_BYTES]


def _masked(content: bytes, tag: bytes) -> bytes:
    mask = salted_hmac("sealing mask", tag, algorithm="sha512").digest()
    if len(content) > len(mask):
        raise ValueError(f"a sealed secret has at most {len(mask)} bytes")
    return bytes(one ^ other for one, other in zip(content, mask, strict=False))


def is_sealed(text: str) -> bool:
    return text.startswith(PREFIX)


def seal(secret: str) -> str:
    tag = _tag(plain := secret.encode())
    return PREFIX + base64.b64encode(tag + _masked(plain, tag)).decode()


def unseal(sealed: str) -> str | None:
    """None if another key sealed it, or it is damaged."""
    try:
        content = base64.b64decode(sealed.removeprefix(PREFIX))
        tag = content[:_TAG_BYTES]
        plain = _masked(content[_TAG_BYTES:], tag)
    except ValueError:
        return None
    return plain.decode() if constant_time_compare(_tag(plain), tag) else None


class SealedField(models.CharField[str, str]):
    """What cannot be unsealed is read and saved as it is, since its key may come back. Ask `is_sealed` before use."""

    def from_db_value(self, value: str | None, *context: Any) -> str | None:
        return (unseal(value) or value) if value and is_sealed(value) else value

    def get_prep_value(self, value: Any) -> Any:
        value = super().get_prep_value(value)
        return seal(value) if value and not is_sealed(value) else value
