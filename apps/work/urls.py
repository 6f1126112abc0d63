from django.urls import path

from .views import mine, today

urlpatterns = [
    path("", today.home, name="home"),
    path("units/<int:unit_id>/today/", today.today, name="today"),
    path("work/", mine.my_work, name="my_work"),
    path("work/count/", mine.count, name="my_work_count"),
]
