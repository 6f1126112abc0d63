from django.urls import path

from .kinds import KINDS
from .views import merging

urlpatterns = [
    path(f"merge/{name}/<int:{name}_id>/", merging.page, {"kind_name": name}, name=f"merge_{name}") for name in KINDS
]
