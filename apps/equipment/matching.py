from collections.abc import Iterable

from django.utils.translation import gettext as _

from apps.core import text
from apps.units.matching import Matcher

from .models import Asset


def _without_leading_zeros(name: str) -> object:
    return text.squashed(name).lstrip("0") or name


def asset_matcher(assets: Iterable[Asset], plates: bool = True) -> Matcher[Asset]:
    """By inventory number or plate, through case, spacing, dashes, look-alikes and zeros that Excel dropped."""
    matcher: Matcher[Asset] = Matcher([str, text.key, _without_leading_zeros], _("There is no such asset."))
    for asset in assets:
        matcher.add(asset, asset.number, asset.plate if plates else "")
    return matcher
