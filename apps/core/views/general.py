"""Pages that belong to no subject."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from .. import outages


@login_not_required
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return _unhealthy("database unavailable")
    return _unhealthy("disk full") if outages.disk_is_full() else HttpResponse("ok\n", content_type="text/plain")


def _unhealthy(cause: str) -> HttpResponse:
    headers = {"Retry-After": str(outages.RETRY_SECONDS)}
    return HttpResponse(f"{cause}\n", content_type="text/plain", status=503, headers=headers)


def form_expired(request: HttpRequest, reason: str = "") -> HttpResponse:
    return render(request, "core/form_expired.html", status=403)
