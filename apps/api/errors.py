"""One shape for every refusal, in the language that was asked for."""

import logging
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.http import Http404, HttpRequest, JsonResponse, UnreadablePostError
from django.utils.translation import gettext as _
from ninja import errors as ninja_errors
from pydantic import BaseModel, Field

from apps.core import outages
from apps.review.deciding import Settled
from apps.units.changes import Conflict


class Cause(BaseModel):
    field: str | None = Field(description="Such as `parts.0.quantity`; null if no one field is to blame.")
    code: str = Field(description="For a doubt, the value to send back in `accept_doubts`.")
    message: str


class Error(BaseModel):
    code: str = Field(description="The same in every language.")
    message: str = Field(description="In the language of `Accept-Language`: uk or en.")
    errors: list[Cause]


class Refusal(Exception):
    def __init__(self, status: int, code: str, message: str, causes: Iterable[Cause] = ()) -> None:
        self.status, self.error = status, Error(code=code, message=message, errors=list(causes))

    def response(self) -> JsonResponse:
        headers = {"WWW-Authenticate": "Bearer"} if self.status == 401 else {}
        body = self.error.model_dump()
        return JsonResponse(body, status=self.status, headers=headers, json_dumps_params={"ensure_ascii": False})


def invalid(causes: Iterable[Cause]) -> Refusal:
    return Refusal(422, "invalid", _("The request has errors."), causes)


def refuse_unknown(request: HttpRequest, known: Iterable[str]) -> None:
    """A misspelt filter would otherwise give a right-looking answer to another question."""
    if unknown := sorted(set(request.GET) - set(known)):
        raise invalid(Cause(field=name, code="extra_forbidden", message=_("Unknown field.")) for name in unknown)


def refuse_doubts(doubts: list[Cause], accepted: list[str]) -> None:
    if any(doubt.code not in accepted for doubt in doubts):
        message = _("Nothing was saved. If it is all correct, send it again with these codes in accept_doubts.")
        raise Refusal(409, "doubts", message, doubts)


def _explain(error: dict[str, Any]) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    sentences = {
        "missing": _("This field is required."),
        "extra_forbidden": _("Unknown field."),
        "greater_than_equal": _("The least allowed is %(ge)s."),
        "less_than_equal": _("The most allowed is %(le)s."),
        "string_too_long": _("The greatest length allowed is %(max_length)s."),
        "too_long": _("The greatest length allowed is %(max_length)s."),
        "decimal_max_places": _("At most %(decimal_places)s decimal places are allowed."),
        "finite_number": _("A finite number is expected."),
    }
    if kind in ("enum", "literal_error"):
        return _("Expected one of: %(values)s.") % {"values": context["expected"].replace(" or ", ", ")}
    if kind in sentences:
        return sentences[kind] % context
    expected = {"int": "integer", "float": "number", "decimal": "number", "bool": "boolean", "list": "array"}
    expected |= {"string": "string", "model": "object", "dict": "object"}
    if name := expected.get(kind.split("_")[0]):
        return _("A value of the type “%(type)s” is expected.") % {"type": name}
    return _("This value is not allowed.")


def _cause(error: dict[str, Any]) -> Cause:
    # A body's path starts with the name of the view's argument, which the caller never sees.
    path = error["loc"][2:] if error["loc"][0] == "body" else error["loc"][-1:]
    return Cause(field=".".join(map(str, path)) or None, code=error["type"], message=_explain(error))


def _refusal(error: Exception) -> Refusal:
    match error:
        case Refusal():
            return error
        case ninja_errors.AuthenticationError():
            return Refusal(401, "unauthenticated", _("Send a valid token in the header “Authorization: Bearer …”."))
        case PermissionDenied():
            return Refusal(403, "forbidden", _("Your role does not allow this."))
        case Http404():
            return Refusal(404, "not_found", _("There is no such thing in your units."))
        case ninja_errors.ValidationError():
            return invalid(map(_cause, error.errors))
        case ninja_errors.HttpError(status_code=400) | UnreadablePostError():
            return Refusal(400, "unreadable", _("The body cannot be read as JSON."))
        case Settled():
            return Refusal(409, "settled", error.messages[0])
        case Conflict():
            return Refusal(409, "conflict", error.messages[0])
        case ValidationError():
            by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
            return invalid(
                Cause(field=None if name == NON_FIELD_ERRORS else name, code="invalid", message=message)
                for name, messages in by_field.items()
                for message in messages
            )
    logging.getLogger(__name__).error("an API request failed", exc_info=error)
    return Refusal(500, "server_error", _("The server failed. Its log has the cause."))


def unavailable(request: HttpRequest, outage: outages.Outage) -> JsonResponse:
    cause = Cause(field=None, code=outage.cause.value, message=outage.reason)
    response = Refusal(503, "maybe_saved" if outage.may_be_saved else "unavailable", str(outage), [cause]).response()
    outage.mark(request, response)
    return response


def respond(request: HttpRequest, error: Any) -> JsonResponse:
    if outage := outages.behind(request, error):
        return unavailable(request, outage)
    return _refusal(error).response()
