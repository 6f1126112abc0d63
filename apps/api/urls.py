from django.urls import path

from . import v1
from .views import api_docs, tokens

urlpatterns = [
    path("account/tokens/", tokens.own_tokens, name="tokens"),
    path("people/<int:person_id>/tokens/", tokens.person_tokens, name="person_tokens"),
    path("api/v1/docs", api_docs.docs, name="api_docs"),
    path("api/v1/", v1.urls()),
]
