"""The checklist of a type for which no officer has written one."""

import re

from django.utils.translation import gettext_noop as _

from apps.equipment.models import EquipmentType

# By key. A key is stored with a failed item, so it must not change.
ITEMS = {
    "fluids": _("Fuel, oil and coolant: levels, no leaks"),
    "engine": _("Engine starts and runs evenly"),
    "brakes": _("Brakes, steering and clutch"),
    "tyres": _("Tyres and wheels"),
    "signals": _("Lights, beacons, siren and radio"),
    "pump": _("Pump and vacuum system"),
    "water": _("Water and foam tanks are full"),
    "ladder": _("Ladder or boom, outriggers and hydraulics"),
    "stowed": _("Equipment is complete and secured"),
    "intact": _("Complete, with no visible damage"),
    "power": _("Fuelled or charged"),
    "works": _("Starts and works"),
}
_VEHICLE = ("fluids", "engine", "brakes", "tyres", "signals")
# The first whose words are in the type's name or category. Types are free text, so this only suggests a list.
_LISTS = (
    (r"цистерн|насосно|tanker|fire engine|pumper|\bац\b", (*_VEHICLE, "pump", "water", "stowed")),
    (r"автодрабин|підіймач|підйомник|turntable|aerial|ladder|\b(ад|акп)\b", (*_VEHICLE, "ladder", "stowed")),
    (r"автомоб|машин|vehicle|truck|\bcar\b", (*_VEHICLE, "stowed")),
)
_OTHER = ("intact", "power", "works")


def keys_for(kind: EquipmentType) -> tuple[str, ...]:
    named = f"{kind.name} {kind.category}".lower()
    return next((keys for words, keys in _LISTS if re.search(words, named)), _OTHER)
