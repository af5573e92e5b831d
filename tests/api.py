"""A program that holds someone's token."""

import json

from django.test import Client

from lab.accounts.credentials import tokens


class Program:
    def __init__(self, person, name="Bench PC"):
        self.secret = tokens.create(person, name)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def send(self, method, path, body=None, key=None):
        text = "" if body is None else body if isinstance(body, str | bytes) else json.dumps(body)
        headers = {} if key is None else {"Idempotency-Key": key}
        address = path if path.startswith("/") else f"/api/v1/{path}"
        return self.client.generic(method, address, text, "application/json", headers=headers)

    def __call__(self, method, path, body=None, *, expect=200, key=None):
        response = self.send(method, path, body, key)
        assert response.status_code == expect, response.text
        return response.json()

    def get(self, path, expect=200):
        return self("GET", path, expect=expect)
