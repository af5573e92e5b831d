"""Someone signed in to a running server, without a browser."""

import json
import re
from html import unescape
from http.cookiejar import CookieJar
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

BOUNDARY = "a-boundary-that-no-budget-holds"


class Visitor:
    def __init__(self, url, username, password):
        self.url, self.cookies = url, CookieJar()
        self.opener = build_opener(HTTPCookieProcessor(self.cookies), ProxyHandler({}))
        self.get("/sign-in/")
        self.post("/sign-in/", username=username, password=password)
        assert self.path == "/"

    def send(self, path, body=None, content_type="application/x-www-form-urlencoded"):
        token = next((cookie.value for cookie in self.cookies if cookie.name == "csrftoken"), "")
        request = Request(self.url + path, body, {"X-CSRFToken": token, "Content-Type": content_type})
        with self.opener.open(request, timeout=60) as response:
            self.path = urlsplit(response.url).path
            return response.read().decode()

    def get(self, path):
        return self.send(path)

    def post(self, path, **fields):
        return self.send(path, urlencode(fields).encode())

    def fill_cells(self, session, typed):
        """Type into each empty cell of a session's page what `typed` gives for its key."""
        page = self.get(f"/measurements/{session}/")
        keys = [unescape(key) for key in re.findall(r'data-key="([^"]*)"', page)]
        cells = [{"key": key, "typed": text, "was": ""} for key in keys if (text := typed(json.loads(key)))]
        body = json.dumps({"cells": cells}).encode()
        return json.loads(self.send(f"/measurements/{session}/cells/", body, "application/json"))["cells"]

    def open_budget(self, budget):
        """Upload a budget to the calculator, and return the calculation's number."""
        body = (
            f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="budget.json"\r\n\r\n'
            f"{json.dumps(budget)}\r\n--{BOUNDARY}--\r\n"
        )
        self.send("/calculator/open/", body.encode(), f"multipart/form-data; boundary={BOUNDARY}")
        return int(self.path.split("/")[2])
