from django.contrib.auth.views import LogoutView
from django.urls import path

from .views import session, tree

urlpatterns = [
    path("", tree.home, name="home"),
    path("sign-in/", session.SignIn.as_view(), name="sign_in"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("units/", tree.units, name="units"),
]
