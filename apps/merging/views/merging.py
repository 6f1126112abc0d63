"""Choosing the entry that stays, reading what would happen, and merging."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from apps.core import searching, text
from apps.equipment.matching import plate_key
from apps.equipment.models import Asset, Component
from apps.equipment.part_matching import NameIndex
from apps.units.access import Request, fetch, require
from apps.units.models import Role

from .. import merge
from ..kinds import KINDS, Kind

LISTED = 30


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: Request, kind_name: str, **ids: int) -> HttpResponse:
    kind, (pk,) = KINDS[kind_name], ids.values()
    into = request.POST.get("into") or request.GET.get("into", "")
    if (kept := merge.successor(kind, pk)) is not None:
        kept = fetch(kind.model.objects.all(), request.user, kept.pk)
        messages.info(request, _("That entry has been merged into “%(name)s”.") % {"name": kept})
        return redirect(kept)
    source = fetch(kind.model.objects.all(), request.user, pk)
    require(request.user, Role.OFFICER)
    context: dict[str, Any] = {"source": _described(kind, source)}
    try:
        if not kind.model.objects.visible_to(request.user, Role.OFFICER).filter(pk=pk).exists():
            raise merge.NotAllowed
        if not into:
            return render(request, "merging/choose.html", context | _choices(request, kind, source))
        if not (into.isascii() and into.isdecimal() and len(into) < 19 and int(into) != pk):
            raise Http404
        kept = merge.successor(kind, int(into))
        target = fetch(kind.model.objects.exclude(pk=pk), request.user, kept.pk if kept else int(into))
        if request.method == "POST":
            try:
                merge.merge(source, target, request.user, request.POST.get("seen", ""))
            except ValidationError as error:
                context["failure"] = error.messages[0]
            else:
                messages.success(request, _("“%(one)s” is merged into “%(other)s”.") % {"one": source, "other": target})
                return redirect(target)
        context["work"] = merge.preview(source, target, request.user)
    except merge.NotAllowed as refusal:
        return render(request, "merging/refused.html", context | {"cause": refusal}, status=403)
    context["moves"] = context["work"].moves.items()
    context["swapped"] = f"{reverse(f'merge_{kind.name}', args=[target.pk])}?into={pk}"
    return render(request, "merging/preview.html", context | {"target": _described(kind, target)})


def _described(kind: Kind, entry: Any) -> dict[str, Any]:
    facts = [getattr(entry, name, "") for name in (kind.code, "measure", "type")]
    facts += [entry.unit] if isinstance(entry, Asset) else []
    return {"pk": entry.pk, "name": str(entry), "url": entry.get_absolute_url(), "facts": [*filter(None, facts)]}


def _choices(request: Request, kind: Kind, source: Any) -> dict[str, Any]:
    """What the search finds; without one, the likeliest entries first."""
    sought = text.tidy(request.GET.get("q", ""))[:200]
    others = kind.model.objects.visible_to(request.user).exclude(pk=source.pk)
    likely: list[Any] = []
    if isinstance(source, Component) or (isinstance(source, Asset) and not sought):
        others = others.filter(type=source.type_id)
    if isinstance(source, Asset):
        others = others.select_related("type", "unit")
    if sought:
        others = searching.search(others, sought, kind.keys)
    elif not isinstance(source, Asset):
        ids = [pk for pk, _alike in NameIndex(others.values_list("name", "pk")).likely(source.name)[:5]]
        likely = sorted(others.filter(pk__in=ids), key=lambda each: ids.index(each.pk))
    elif plate := plate_key(source.plate) or plate_key(source.number):
        likely = list(others.filter(search__contains=plate)[:5])
    found = list(dict.fromkeys([*likely, *others[: LISTED + 1]]))
    return {"sought": sought, "choices": [_described(kind, each) for each in found[:LISTED]], "more": found[LISTED:]}
