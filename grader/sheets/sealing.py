"""The cryptography of the feedback page. templates/feedback-page.js does the reverse with WebCrypto."""

import base64
import secrets

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

# Results folders store keys that were derived for this purpose, so its words must never change.
PURPOSE = "fem-grader feedback page"
_KEY_BYTES = 32
_NONCE_BYTES = 12


def derived_key(feedback_key: str) -> bytes:
    """Return the key that stands for the one that a form saved, which cannot be found from it."""
    return HKDF(SHA256(), _KEY_BYTES, salt=None, info=PURPOSE.encode()).derive(bytes.fromhex(feedback_key))


def random_key() -> bytes:
    return secrets.token_bytes(_KEY_BYTES)


def sealed(key: bytes, plain: bytes) -> str:
    """Encrypt with AES-GCM, and return a random nonce followed by the result, in Base64."""
    nonce = secrets.token_bytes(_NONCE_BYTES)
    return base64.b64encode(nonce + AESGCM(key).encrypt(nonce, plain, None)).decode()
