import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import translation
from django.utils.translation import gettext

from apps.analysis.engine.kits import commitments
from apps.orders import outstanding
from apps.orders.models import Requisition
from apps.orders.requisitions import Wanted, draft
from tests import make


def test_a_draft_keeps_its_prices_and_its_basis_in_both_languages(cast):
    line = make.line(cast.station, price=100)
    wanted = [Wanted(np.int64(line.pk), np.float64(2)), Wanted(line.pk, 1)]
    made = draft(cast.station, wanted, cast.officer, "key", lambda: gettext("Supply plan"))
    line.price = 500
    line.save()
    assert draft(cast.station, wanted, cast.officer, "key") == made
    assert [(item.quantity, item.cost) for item in made.items.all()] == [(3, 300)]
    with translation.override("uk"):
        assert Requisition.objects.get().basis_text == "План постачання"
    assert list(outstanding.drafts(cast.region.pk)) == [made]
    assert not outstanding.drafts(cast.neighbour.pk)
    assert commitments.incoming(cast.region.pk) == commitments.outgoing(cast.region.pk) == {}


def test_what_cannot_be_ordered_is_refused(cast):
    own, other = make.line(cast.station), make.line(cast.neighbour)
    hose, retired = make.line(cast.station, "Hose"), make.line(cast.station, "Belt", retired=True)
    for wanted, cause in [
        ([], "nothing to order"),
        ([Wanted(other.pk, 1)], "kits of its unit"),
        ([Wanted(own.pk, 1, other.pk)], "that you can see"),
        ([Wanted(own.pk, 1, hose.pk)], "same part"),
        ([Wanted(own.pk, 1, own.pk)], "another kit"),
        ([Wanted(retired.pk, 1)], "no longer kept"),
        ([Wanted(own.pk, 0)], "above zero"),
        ([Wanted(own.pk, float("nan"))], "above zero"),
        ([Wanted(own.pk, 1e12)], "too many digits"),
        ([Wanted(own.pk, 1.5)], "whole pieces"),
    ]:
        with pytest.raises(ValidationError, match=cause):
            draft(cast.station, wanted, cast.officer, None)
    with pytest.raises(PermissionDenied):
        draft(cast.station, [Wanted(own.pk, 1)], cast.technician, None)
    assert not Requisition.objects.exists()
