from django.urls import path

from . import views

urlpatterns = [path("setup/<str:token>/", views.create_administrator, name="first_administrator")]
