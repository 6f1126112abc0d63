"""Version 1 of the API: its routers, and what all of them share."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import re_path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja import errors as ninja_errors
from ninja.parser import Parser
from ninja.renderers import JSONRenderer

from apps.core import text

from . import errors
from .auth import BearerToken
from .routers import (
    ageing,
    analyses,
    assets,
    backtest,
    catalogue,
    checking,
    comparisons,
    kits,
    maintenance,
    plans,
    readings,
    records,
    requisitions,
    review,
    systems,
    turnout,
    units,
)

TOPICS = (
    units,
    catalogue,
    assets,
    kits,
    requisitions,
    records,
    checking,
    readings,
    review,
    maintenance,
    ageing,
    analyses,
    turnout,
    comparisons,
    plans,
    backtest,
    systems,
)
View = Callable[..., HttpResponse]


class Renderer(JSONRenderer):
    json_dumps_params = {"ensure_ascii": False, "allow_nan": False}


class BodyParser(Parser):
    """Whatever it raises, ninja answers as an unreadable body."""

    def parse_body(self, request: HttpRequest) -> Any:
        return json.loads(request.body, object_hook=_with_storable_keys)


def _with_storable_keys(members: dict[str, Any]) -> dict[str, Any]:
    """An unknown key is quoted in the refusal, so it must be fit to write."""
    if not all(map(text.is_storable, members)):
        raise ValueError("a key is not text")
    return members


class Api(NinjaAPI):
    def get_openapi_schema(self, *args: Any, **options: Any) -> Any:
        """Any operation may refuse, and all do it in one shape."""
        schema = super().get_openapi_schema(*args, **options)
        error = errors.Error.model_json_schema(ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"] |= error.pop("$defs") | {"Error": error}
        content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
        for operations in schema["paths"].values():
            for operation in operations.values():
                operation["responses"]["4XX"] = {"description": "Refused", "content": content}
                operation["responses"]["503"] = {"description": "Send it again after Retry-After", "content": content}
        return schema

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)


api = Api(
    title="Hotovnist API",
    version="1",
    description="Make a token under My account → API tokens. It has its owner's rights.",
    urls_namespace="api",
    docs_url=None,
    auth=BearerToken(),
    parser=BodyParser(),
    renderer=Renderer(),
)
for kind in (Exception, Http404, ninja_errors.HttpError, ninja_errors.ValidationError):
    api.add_exception_handler(kind, errors.respond)
for topic in TOPICS:
    api.add_router("", topic.router)


def _without_session(view: View) -> View:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        refusal = errors.Refusal(405, "method_not_allowed", _("This address does not take this method.")).response()
        refusal["Allow"] = response["Allow"]
        return refusal

    return login_not_required(csrf_exempt(never_cache(answer)))


def _unknown(request: HttpRequest) -> HttpResponse:
    return errors.Refusal(404, "not_found", _("The API has no such address.")).response()


def urls() -> tuple[list[Any], str, str]:
    routes, app, namespace = api.urls
    patterns: list[Any] = list(routes)
    # Ninja needs its root's name to build the schema, but the root itself answers nothing.
    patterns[-1].callback = _unknown
    patterns.append(re_path("", _unknown, name="api-unknown"))
    for pattern in patterns:
        pattern.callback = _without_session(pattern.callback)
    return patterns, app, namespace
