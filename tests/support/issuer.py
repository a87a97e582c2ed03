"""A stand-in for the key endpoints of identity providers, and tokens shaped like theirs."""

import json
import secrets
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from joserfc import jwt
from joserfc.jwk import RSAKey

FIREBASE = "https://securetoken.google.com/moim-test"
GOOGLE = "https://accounts.google.com"


@cache
def rsa_key(name):
    return RSAKey.generate_key(2048, {"kid": name, "use": "sig", "alg": "RS256"})


class LocalIssuer:
    """Serves three providers, each with its own key. Nothing is fetched from a real one."""

    def __init__(self, url):
        self.url = url
        self.keycloak = f"{url}/realms/moim"
        self.published = {name: [name] for name in ("firebase", "google", "keycloak")}
        self.fetches = []
        self.broken = None
        """A status and a body to answer everything with."""

    @property
    def providers(self):
        return [
            {
                "name": "firebase",
                "issuer": FIREBASE,
                "client_id": "moim-test",
                "jwks_url": f"{self.url}/keys/firebase",
            },
            {
                "name": "google",
                "issuer": GOOGLE,
                "client_id": "web.apps.example",
                "audiences": ["ios.apps.example"],
                "jwks_url": f"{self.url}/keys/google",
            },
            {"name": "keycloak", "issuer": self.keycloak, "client_id": "moim"},
        ]

    def claims(self, provider, clock, /, **changes):
        """A change to None leaves the claim out."""
        now = int(clock.now().timestamp())
        claims = {"sub": secrets.token_hex(14), "iat": now, "exp": now + 3600}
        claims |= {
            "firebase": {
                "iss": FIREBASE,
                "aud": "moim-test",
                "auth_time": now,
                "firebase": {"identities": {}, "sign_in_provider": "password"},
            },
            "google": {"iss": GOOGLE, "aud": "web.apps.example", "azp": "android.apps.example"},
            "keycloak": {"iss": self.keycloak, "aud": "moim", "azp": "moim", "typ": "ID"},
        }[provider]
        return {name: value for name, value in (claims | changes).items() if value is not None}

    def token(self, provider, clock, /, key=None, header=None, **changes):
        key = rsa_key(key or provider)
        header = {"alg": "RS256", "kid": key.kid, **(header or {})}
        return jwt.encode(header, self.claims(provider, clock, **changes), key)

    def answer(self, path):
        self.fetches.append(path)
        if self.broken:
            return self.broken
        if path == "/realms/moim/.well-known/openid-configuration":
            return 200, json.dumps(
                {
                    "issuer": self.keycloak,
                    "jwks_uri": f"{self.url}/keys/keycloak",
                    "authorization_endpoint": f"{self.url}/authorize",
                    "token_endpoint": f"{self.url}/token",
                }
            )
        keys = [rsa_key(name).as_dict(private=False) for name in self.published[path[6:]]]
        # Keycloak lists its encryption key too.
        keys.insert(0, rsa_key("other").as_dict(private=False) | {"use": "enc", "alg": "RSA-OAEP"})
        return 200, json.dumps({"keys": keys})


@contextmanager
def local_issuer():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("content-length", 0)))
            status, body = issuer.answer(self.path)
            self.send_response(status)
            self.send_header("content-length", str(len(body)))
            self.end_headers()
            self.wfile.write(body.encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        issuer = LocalIssuer(f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield issuer
        finally:
            server.shutdown()
