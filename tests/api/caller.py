from uuid import uuid4

from django.test import Client

from apps.api.models import Token


class Caller:
    """A program with a person's token."""

    def __init__(self, user, **token):
        self.token = Token(user=user, name=uuid4().hex, **token)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.token.issue()}"})

    def get(self, path, **headers):
        return self.client.get(path if path.startswith("/") else f"/api/v1/{path}", headers=headers)

    def post(self, path, body, key=None, **headers):
        headers["Idempotency-Key"] = key or uuid4().hex
        return self.client.post(
            path if path.startswith("/") else f"/api/v1/{path}", body, "application/json", headers=headers
        )


def blamed(response, status=422):
    assert response.status_code == status, response.text
    return [cause["field"] for cause in response.json()["errors"]]
