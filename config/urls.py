from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from apps.core.views import general

handler400 = "apps.operations.unavailable.bad_request"
handler500 = "apps.operations.unavailable.server_error"

urlpatterns = [
    path("healthz", general.health, name="health"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("", include("apps.units.urls")),
    path("", include("apps.equipment.urls")),
    path("", include("apps.spares.urls")),
    path("", include("apps.failures.urls")),
    path("", include("apps.maintenance.urls")),
    path("", include("apps.analysis.urls")),
    path("", include("apps.systems.urls")),
    path("", include("apps.diagnosis.urls")),
    path("", include("apps.calculators.urls")),
    path("", include("apps.orders.urls")),
    path("", include("apps.planning.urls")),
    path("", include("apps.merging.urls")),
    path("", include("apps.review.urls")),
    path("", include("apps.dashboard.urls")),
    path("", include("apps.documents.urls")),
    path("", include("apps.turnout.urls")),
    path("", include("apps.checks.urls")),
    path("", include("apps.part_requests.urls")),
    path("", include("apps.work.urls")),
    path("", include("apps.search.urls")),
    path("", include("apps.exchange.urls")),
    path("", include("apps.manual.urls")),
    path("", include("apps.api.urls")),
    path("", include("apps.operations.urls")),
]
