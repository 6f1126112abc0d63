"""The parts that a form offers for one asset."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from apps.core import formats
from apps.equipment import part_lists
from apps.equipment.models import Asset, Part
from apps.spares.models import KitLine
from apps.units.models import User

from .. import part_uses


def known_lines(asset: Asset, user: User) -> dict[int, KitLine]:
    """Returns the lines that serve the asset and that the person may see, by part id."""
    mine = set(KitLine.objects.visible_to(user).filter(kit__unit=asset.unit_id).values_list("pk", flat=True))
    return {part: line for part, line in part_uses.serving_lines(asset, asset.unit_id).items() if line.pk in mine}


class PartChoices:
    """The parts to offer, with their stock: the type's and those already `named`, then the rest of the asset's kits."""

    def __init__(self, asset: Asset, lines: dict[int, KitLine], named: Iterable[Part]) -> None:
        self.lines = lines
        listed = {*part_lists.parts_at(asset.type, asset.unit_id), *named}
        # A part that no type lists yet may be meant for any asset.
        unlisted = Part.objects.filter(pk__in=lines, types=None)
        self.parts = {part.pk: part for part in sorted({*listed, *unlisted}, key=lambda part: part.sort_key)}
        others = sorted((x.part for x in lines.values() if x.part_id not in self.parts), key=lambda p: p.sort_key)
        self.choices: list[Any] = [("", "—"), *map(self._choice, self.parts.values())]
        if others:
            self.choices.append((_("Other parts in the kit"), [self._choice(part) for part in others]))
            self.parts |= {part.pk: part for part in others}

    def _choice(self, part: Part) -> tuple[int, str]:
        line = self.lines.get(part.pk)
        name = f"{part.name} · {part.code}" if part.code else part.name
        if line is None or line.on_hand is None:
            return part.pk, name
        left = f"{formats.amount(line.on_hand)} {part.measure}".strip()
        return part.pk, _("%(part)s (on hand: %(left)s)") % {"part": name, "left": left}
