import base64
import hmac

from django.test import Client
from django.utils import timezone

from lab.audit import trail
from tests.laboratory import PASSWORD


def attempt(username, password=PASSWORD, client=None):
    return (client or Client()).post("/sign-in/", {"username": username, "password": password})


def signed_in(username, password=PASSWORD):
    response = attempt(username, password)
    assert is_in(response.client)
    return response.client


def is_in(client):
    return client.get("/account/").status_code == 200


def actions(person):
    """What the trail says of a person since they were added."""
    return [event.action for event in trail.history(person).reverse()][2:]


def app_code(key, seconds=None):
    """What an authenticator app shows, worked out from RFC 4226, section 5.3."""
    period = int(timezone.now().timestamp() if seconds is None else seconds) // 30
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), period.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06d}"
