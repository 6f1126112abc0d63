import re
from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from apps.core import text
from apps.units.matching import Matcher

from .models import Asset, FormerName

_WITH_ZERO_FRACTION = re.compile(r"(\d+)[.,]00?")


def _without_leading_zeros(name: str) -> object:
    """A number format may also have added a fraction: 417.0 is 00417, never 4170."""
    whole = _WITH_ZERO_FRACTION.fullmatch(name)
    return text.squashed(whole[1] if whole else name).lstrip("0") or name


def asset_matcher(assets: Iterable[Asset], plates: bool = True) -> Matcher[Asset]:
    """Matches by inventory number or plate, despite case, spacing, dashes, look-alikes and zeros that Excel dropped."""
    matcher: Matcher[Asset] = Matcher([str, text.key, _without_leading_zeros], _("There is no such asset."))
    assets = list(assets)
    former = former_marks(assets)
    for asset in assets:
        earlier = [mark for number, plate in former[asset.pk] for mark in (number, plate if plates else "")]
        matcher.add(asset, asset.number, asset.plate if plates else "", *earlier)
    return matcher


def former_marks(assets: Iterable[Asset]) -> dict[int, list[tuple[str, str]]]:
    """Returns, by asset id, the numbers and plates of those merged into it. A mark that is in use now is left empty."""
    found = defaultdict(list)
    if merged := list(FormerName.objects.of(Asset).values_list("asset", "name", "code")):
        borne = {text.key(mark) for asset in assets for mark in (asset.number, asset.plate)}
        for pk, *marks in merged:
            number, plate = ("" if text.key(mark) in borne else mark for mark in marks)
            found[pk].append((number, plate))
    return found


def plate_key(plate: str | None) -> str:
    """Returns the plate's key, which is empty for words such as «б/н» that many assets share."""
    return key if any(map(str.isdigit, key := text.squashed(plate or ""))) else ""
