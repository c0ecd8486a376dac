"""The credentials in the environment, as an Authorization header, and as secrets that no message may hold."""

import base64
import json
import os
import re
import urllib.request
from urllib.parse import parse_qsl, quote, quote_plus

from owl2tgd.errors import InputError

USER, PASSWORD, TOKEN = "OWL2TGD_ENDPOINT_USER", "OWL2TGD_ENDPOINT_PASSWORD", "OWL2TGD_ENDPOINT_TOKEN"

_NAMES_A_SECRET = re.compile("key|token|secret|pass|pwd|auth|sig|code|credential|session", re.IGNORECASE)
_LOOKS_SECRET = re.compile(r"[^:/]{16,}")


class Login:
    """Sends a token or Basic credentials unasked, since a server may show a stranger less. Digest needs a challenge."""

    def __init__(self, parameters: str) -> None:
        self._user, self._password = os.environ.get(USER, ""), os.environ.get(PASSWORD, "")
        self._challenge: dict[str, str] = {}
        self._unasked = ""
        if token := os.environ.get(TOKEN, "").strip():
            if not re.fullmatch("[!-~]+", token):
                raise InputError(f"{TOKEN} holds a character that no token has", hint="set it to the token alone")
            self._unasked = f"Bearer {token}"
        elif self._user or self._password:
            self._unasked = f"Basic {base64.b64encode(os.fsencode(f'{self._user}:{self._password}')).decode()}"
        # A key may also be a parameter of the URL, and a server may quote any of these back.
        keys = [v for name, v in parse_qsl(parameters) if _NAMES_A_SECRET.search(name) or _LOOKS_SECRET.fullmatch(v)]
        secrets = filter(None, [self._unasked.partition(" ")[2], self._password, *keys])
        self._secrets = sorted({form for each in secrets for form in _forms(each)}, key=lambda form: (-len(form), form))

    def header(self, request: urllib.request.Request) -> str:
        if not self._challenge:
            return self._unasked
        passwords = urllib.request.HTTPPasswordMgr()
        passwords.add_password(self._challenge["realm"], request.full_url, self._user, self._password)
        digest = urllib.request.HTTPDigestAuthHandler(passwords)
        return f"Digest {digest.get_authorization(request, self._challenge)}"

    def accepts(self, challenges: list[str]) -> bool:
        """Whether one of a reply's WWW-Authenticate headers asks for a Digest login that can be given."""
        for scheme, _, fields in (each.partition(" ") for each in challenges if self._user):
            pairs = [pair for pair in urllib.request.parse_http_list(fields) if re.match(".+=.", pair)]
            asked = urllib.request.parse_keqv_list(pairs)
            asked["algorithm"] = asked.get("algorithm", "MD5").upper()
            protections = asked.get("qop", "auth").replace(" ", "").split(",")
            is_known = asked["algorithm"] == "MD5" and "auth" in protections and {"realm", "nonce"} <= asked.keys()
            if scheme.lower() == "digest" and is_known:
                self._challenge = asked | ({"qop": "auth"} if "qop" in asked else {})
                return True
        return False

    def mask(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _forms(secret: str) -> list[str]:
    """The secret as it is, in JSON and in a URL."""
    in_json = [json.dumps(secret, ensure_ascii=plain)[1:-1] for plain in (True, False)]
    return [secret, *in_json, quote(os.fsencode(secret)), quote_plus(os.fsencode(secret))]
