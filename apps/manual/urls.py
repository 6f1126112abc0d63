from django.urls import path

from .views import reading

urlpatterns = [
    path("manual/", reading.contents, name="manual"),
    path("manual/files/<path:name>", reading.attachment, name="manual_file"),
    path("manual/<path:name>/", reading.page, name="manual_page"),
]
