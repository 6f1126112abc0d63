"""A write that is sent twice happens once."""

import json
from collections.abc import Callable
from typing import Annotated, Any

from django.db import transaction
from django.http import JsonResponse
from django.utils.translation import gettext as _
from ninja import Header
from pydantic import BaseModel

from apps.units.access import Request

from .errors import Cause, Refusal
from .models import Receipt, digest

HEADER = "Idempotency-Key"
Key = Annotated[
    str,
    Header(alias=HEADER, max_length=200, pattern=r"^[!-~]+$", description="New for each write, such as a UUID."),
]


@transaction.atomic
def once(request: Request, key: str, status: int, write: Callable[[], BaseModel]) -> JsonResponse:
    """The receipt is inserted first, so a twin waits on its unique key. A refused write leaves no receipt."""
    body: dict[str, Any] = json.loads(request.body)
    body.pop("accept_doubts", None)
    fingerprint = digest(json.dumps([request.path, body], sort_keys=True))
    receipt, is_new = Receipt.objects.get_or_create(user=request.user, key=key, defaults={"fingerprint": fingerprint})
    if is_new:
        receipt.answer = write().model_dump(mode="json")
        receipt.save(update_fields=["answer"])
    elif receipt.fingerprint != fingerprint:
        said = _("This key was already used for a different request.")
        raise Refusal(409, "key_reused", said, [Cause(field=HEADER, code="key_reused", message=said)])
    headers = {} if is_new else {"Idempotent-Replayed": "true"}
    return JsonResponse(receipt.answer, status=status, headers=headers, json_dumps_params={"ensure_ascii": False})
