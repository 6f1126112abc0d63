from django.urls import path

from .views import first_start

urlpatterns = [path("setup/<str:token>/", first_start.create_administrator, name="first_administrator")]
