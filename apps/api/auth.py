"""Who is asking. Only a token counts: a browser's session does not, so there is no request to forge."""

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.security import HttpBearer

from apps.core import clock

from .errors import Refusal
from .models import Token, digest


class BearerToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        live = Token.objects.filter(revoked=None, user__is_active=True).select_related("user")
        found = live.filter(digest=digest(token)).first()
        if found is None or found.expired:
            return None
        if found.used_on != (today := clock.today()):
            Token.objects.filter(pk=found.pk).update(used_on=today)
        if found.read_only and request.method != "GET":
            raise Refusal(403, "read_only", _("This token may only read."))
        request.user = found.user
        return found
