import pytest

from apps.api.models import Token

pytestmark = pytest.mark.browser


def test_the_docs_page_tries_a_request_without_leaving_the_server(page, cast):
    secret = Token(user=cast.viewer, name="docs").issue()
    page.goto("/api/v1/docs#/Units/list_units")
    page.click("button.authorize")
    page.fill(".modal-ux input", secret)
    page.click(".modal-ux button.authorize")
    page.click(".modal-ux .btn-done")
    page.click("button.try-out__btn")
    page.click("button.execute")
    assert "ST-1" in page.inner_text(".live-responses-table")
