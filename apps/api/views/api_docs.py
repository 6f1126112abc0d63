"""The API's documentation page."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse


@login_not_required
def docs(request: HttpRequest) -> HttpResponse:
    # Without validatorUrl, Swagger would fetch a badge from outside.
    swagger = {"url": reverse("api:openapi-json"), "layout": "BaseLayout", "deepLinking": True, "validatorUrl": None}
    return render(request, "api/docs.html", {"swagger": swagger})
