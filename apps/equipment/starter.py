"""Giving a type the starter catalogue's assemblies as components."""

from django.conf import settings
from django.utils import translation

from apps.core import text
from apps.units import changes
from apps.units.models import Actor

from . import catalogue_rights
from .models import Component, EquipmentType
from .starter_table import Assembly


def add(kind: EquipmentType, assembly: Assembly, user: Actor) -> bool:
    """Whether anything changed. A component of the same name, in any language, gets only the figures that it lacks."""
    if kind.components.filter(starter_row=assembly.row).exists():
        return False
    component = kind.components.filter(key__in=_keys(assembly)).first()
    component = component or Component(type=kind, name=str(assembly.name), owner=catalogue_rights.owner(kind, user))
    figures = component.mission_length, component.reference_life
    on_another_clock = component.clock != assembly.clock and (component.clock or any(figures))
    if on_another_clock or all(figures):
        return False
    component.clock, component.starter_row = assembly.clock, assembly.row
    component.mission_length = component.mission_length or assembly.mission
    component.reference_life = component.reference_life or assembly.life
    changes.save(component, user)
    return True


def _keys(assembly: Assembly) -> list[str]:
    keys = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            keys.append(text.key(str(assembly.name)))
    return keys
