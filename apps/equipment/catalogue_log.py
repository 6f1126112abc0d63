"""A type's change log, with that of its components, plans and part list, removed ones too."""

from django.db.models import Q

from apps.units import history
from apps.units.models import Change, Role, User
from apps.units.models.base import GRANTED_UNITS, units_above, units_below

from .models import Component, EquipmentType, ServicePlan, TypePart, UnitPart

SHOWN = 100


def of_type(kind: EquipmentType, user: User) -> list[history.HistoryEntry]:
    wanted = Q(model=kind._meta.label_lower, object_id=kind.pk)
    for model in (Component, ServicePlan, TypePart, UnitPart):
        label = model._meta.label_lower
        created = Change.objects.filter(model=label, after__type_id=kind.pk)
        if model in (ServicePlan, UnitPart) and not user.is_superuser:
            seed = GRANTED_UNITS, user.pk, int(Role.VIEWER)
            created = created.filter(Q(unit=None) | Q(unit__in=units_below(*seed)) | Q(unit__in=units_above(*seed)))
        wanted |= Q(model=label, object_id__in=created.values("object_id"))
    names = {(each._meta.label_lower, each.pk): each.name for each in (*kind.components.all(), *kind.plans.all())}
    names |= {(each._meta.label_lower, each.pk): str(each) for each in kind.unit_parts.select_related("part")}
    entries = history.entries(Change.objects.filter(wanted).order_by("-pk")[:SHOWN], user)
    for entry in entries:
        subject = entry.kind
        if name := names.get((entry.change.model, entry.change.object_id)):
            subject = f"{subject} · {name}"
        if entry.change.model != kind._meta.label_lower:
            own = [each for each in entry.differences if each.label != str(kind._meta.verbose_name)]
            entry.differences[:] = [each._replace(label=f"{subject} · {each.label}") for each in own]
    return entries
