"""A worker's memory stays low only if a page's results go with its request, and do not wait for the cycle collector."""

import gc
import weakref

import pytest
from django.urls import resolve

from apps.analysis.engine import Analysis

PAGES = ("", "kits/", "readiness/", "lives/", "plan/", "norms/", "what-if/", "compare/", "documents/state/")


@pytest.fixture
def analyses(monkeypatch):
    made, start = [], Analysis.__init__

    def noting(self, *arguments, **named):
        made.append(weakref.ref(self))
        start(self, *arguments, **named)

    monkeypatch.setattr(Analysis, "__init__", noting)
    gc.disable()
    yield made
    gc.enable()


@pytest.mark.one_database
def test_an_analysis_is_freed_with_its_request(cast, rf, analyses):
    """Without the test client, which keeps what each template was given."""
    for page in PAGES:
        request = rf.get(f"/units/{cast.station.pk}/{page}")
        request.user, request.resolver_match = cast.officer, resolve(request.path)
        view, _arguments, named = request.resolver_match
        assert view(request, **named).status_code == 200
        assert analyses
        assert [each() for each in analyses if each()] == [], page
        analyses.clear()
