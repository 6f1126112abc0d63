from django.urls import path

from . import v1, views

urlpatterns = [
    path("account/tokens/", views.own_tokens, name="tokens"),
    path("people/<int:person_id>/tokens/", views.person_tokens, name="person_tokens"),
    path("api/v1/docs", views.docs, name="api_docs"),
    path("api/v1/", v1.urls()),
]
