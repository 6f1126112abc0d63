import pytest
from django.test import Client
from django.urls import reverse


@pytest.fixture
def visit(db):
    """GET a named page as a person, or POST to it if there is `data`."""

    def go(user, name, *args, data=None, **query):
        client = Client()
        client.force_login(user)
        url = reverse(name, args=[getattr(each, "pk", each) for each in args])
        return client.get(url, query) if data is None else client.post(url, data)

    return go
