"""A printed label or a bookmark of an entry that was merged away leads to the one that stayed."""

from collections.abc import Callable

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from .kinds import KINDS
from .merge import successor


class FollowMerges:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self._get_response(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        match, user = request.resolver_match, request.user
        if not (isinstance(exception, Http404) and match and request.method == "GET" and user.is_authenticated):
            return None
        arguments, query = dict(match.kwargs), request.GET.copy()
        for name, kind in KINDS.items():
            for values, key in ((arguments, f"{name}_id"), (query, name)):
                given = str(values.get(key, ""))
                kept = given.isdecimal() and len(given) < 19 and successor(kind, int(given))
                if kept and kind.model.objects.visible_to(user).filter(pk=kept.pk).exists():
                    values[key] = kept.pk
        if (arguments, query) == (match.kwargs, request.GET):
            return None
        return redirect(reverse(match.view_name, kwargs=arguments, query=query))
