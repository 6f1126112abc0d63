from django.urls import path

from .views import backups, first_start

urlpatterns = [
    path("setup/<str:token>/", first_start.create_administrator, name="first_administrator"),
    path("setup/<str:token>/restore/", first_start.restore, name="first_restore"),
    path("backups/", backups.overview, name="backups"),
    path("backups/make/", backups.make_now, name="backup_now"),
    path("backups/download/", backups.download, name="backup_download"),
]
