import json

from django.test import Client


class TokenClient:
    def __init__(self, secret):
        self.secret = secret
        self.client = Client(headers={"Authorization": f"Token {secret}"}, enforce_csrf_checks=True)

    def send(self, method, path, body=None, **headers):
        """`body` is JSON already if it is text. Headers are named as in `If_Match`."""
        text = "" if body is None else body if isinstance(body, str | bytes) else json.dumps(body)
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return self.client.generic(method, f"/api/v1/{path}", text, "application/json", headers=named)

    def get(self, path):
        return self.send("GET", path)

    def post(self, path, body=None, **headers):
        return self.send("POST", path, body, **headers)

    def patch(self, path, body, **headers):
        return self.send("PATCH", path, body, **headers)


def first_error(response):
    error = response.json()["errors"][0]
    return response.status_code, error["table"], error["row"], error["column"]
