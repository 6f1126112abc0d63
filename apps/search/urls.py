from django.urls import path

from .views import results

urlpatterns = [path("search/", results.search, name="search")]
