import segno
from django.urls import reverse

from tests import make


def test_labels_follow_the_filters_and_encode_the_failure_form(client, cast, settings):
    settings.ALLOWED_HOSTS = ["station.example", "localhost"]
    client.force_login(cast.viewer)
    truck = make.asset(cast.station, number="<b>417")
    make.asset(cast.station, number="other")
    make.asset(cast.neighbour, number="417-2")
    page = client.get(reverse("asset_labels", args=[cast.station.pk]), {"q": "417"}, HTTP_HOST="station.example")
    [[(asset, code)]] = page.context["sheets"]
    expected = segno.make_qr(f"http://station.example{reverse('record_new')}?asset={truck.pk}", error="q")
    assert asset == truck
    assert expected.svg_inline().rpartition(" d=")[2] in code
    assert "&lt;b&gt;417" in page.text
    assert "Phones cannot" not in page.text
    assert "Phones cannot" in client.get(reverse("asset_label", args=[truck.pk]), HTTP_HOST="localhost").text
