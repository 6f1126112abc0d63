from django.urls import reverse

from tests.conftest import PASSWORD


def sign_in(client, username, password=PASSWORD):
    return client.post(reverse("sign_in"), {"username": username, "password": password}, follow=True)


def test_a_person_lands_on_their_unit(cast, client):
    assert sign_in(client, "technician").redirect_chain[-1][0] == reverse("today", args=[cast.station.pk])


def test_wrong_passwords_pause_one_account_and_not_the_station(cast, client):
    for _attempt in range(5):
        sign_in(client, "technician", "wrong")
    assert "Sign-in is paused" in sign_in(client, "technician").text
    assert sign_in(client, "officer").wsgi_request.user == cast.officer


def test_the_language_follows_the_browser_until_it_is_switched(db, client):
    ukrainian = {"Accept-Language": "uk-UA,uk;q=0.9"}
    assert "Увійти" in client.get(reverse("sign_in"), headers=ukrainian).text
    client.post(reverse("set_language"), {"language": "en"})
    assert "Увійти" not in client.get(reverse("sign_in"), headers=ukrainian).text
