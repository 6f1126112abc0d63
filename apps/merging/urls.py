from django.urls import path

from . import views
from .kinds import KINDS

urlpatterns = [
    path(f"merge/{name}/<int:{name}_id>/", views.page, {"kind_name": name}, name=f"merge_{name}") for name in KINDS
]
