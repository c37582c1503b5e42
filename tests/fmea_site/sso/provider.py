"""An OpenID Connect provider on loopback. It checks what a real one does, and can be told to answer wrongly."""

import base64
import hashlib
import html
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

CLIENT_ID, CLIENT_SECRET = "quorum", "invented-secret"
KEY, STRANGERS_KEY = (ECKey.generate_key("P-256", {"kid": "1"}) for _ in range(2))


class Provider:
    def __init__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.provider = self
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        self.codes, self.key = {}, KEY
        self.claims = {"sub": "subject-1", "name": "Engineer 1"}
        self.userinfo = {}
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    @property
    def setting(self):
        client = {"client_id": CLIENT_ID, "client_secret": CLIENT_SECRET}
        return client | {"issuer": self.url, "name": "Company ID", "admits_anyone": True}

    def close(self):
        self.server.shutdown()
        self.server.server_close()

    def admit(self, address):
        """Where the browser goes once its person has signed in at `address`."""
        asked = dict(parse_qsl(urlsplit(address).query))
        assert (asked["client_id"], asked["response_type"]) == (CLIENT_ID, "code")
        self.codes[code := secrets.token_hex()] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def tokens(self, form, authorization):
        asked = self.codes.pop(form["code"], None)
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest()).rstrip(b"=").decode()
        is_client = authorization == f"Basic {base64.b64encode(f'{CLIENT_ID}:{CLIENT_SECRET}'.encode()).decode()}"
        if not (
            asked and is_client and (proof, form["redirect_uri"]) == (asked["code_challenge"], asked["redirect_uri"])
        ):
            return None
        now = int(time.time())
        claims = {"iss": self.url, "aud": CLIENT_ID, "iat": now, "exp": now + 60, "nonce": asked["nonce"]}
        signed = jwt.encode({"alg": "ES256", "kid": "1"}, claims | self.claims, self.key)
        return {"access_token": "invented", "token_type": "Bearer", "id_token": signed}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, path = self.server.provider, urlsplit(self.path).path
        if path == "/authorize":
            link = f'<a href="{html.escape(provider.admit(self.path))}">Let me in</a>'
            return self.answer(200, link, "text/html")
        endpoints = {"authorization_endpoint": "authorize", "token_endpoint": "token", "jwks_uri": "keys"}
        discovery = {name: f"{provider.url}/{end}" for name, end in (endpoints | {"userinfo_endpoint": "me"}).items()}
        discovery |= {"issuer": provider.url, "id_token_signing_alg_values_supported": ["ES256", "none"]}
        documents = {
            "/.well-known/openid-configuration": discovery,
            "/keys": KeySet([KEY]).as_dict(private=False),
            "/me": {"sub": provider.claims["sub"]} | provider.userinfo,
        }
        self.answer(200 if path in documents else 404, json.dumps(documents.get(path)))

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        tokens = self.server.provider.tokens(form, self.headers["Authorization"])
        self.answer(200 if tokens else 400, json.dumps(tokens or {"error": "invalid_grant"}))

    def answer(self, status, text, media_type="application/json"):
        self.send_response(status)
        self.send_header("Content-Type", media_type)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *line):
        pass
