"""Opens a PKCS#12 file, refusing one whose encryption settings would take too long (up to hours)."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from math import prod
from typing import Any

from asn1crypto import algos
from asn1crypto import pkcs12 as structure
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import pkcs12
from django.utils.translation import gettext as _

from lab.refusal import Refusal

# In all. A cautious program asks for 600 000 in each of a file's three parts.
MOST_ITERATIONS = 5_000_000
MOST_SECONDS = 5

_SCRYPT, _PBMAC1 = "1.3.6.1.4.1.11591.4.11", "1.2.840.113549.1.5.14"
_REHEARSAL = """
import sys
from cryptography.hazmat.primitives.serialization import pkcs12
password = bytes.fromhex(sys.stdin.buffer.readline().decode())
pkcs12.load_key_and_certificates(sys.stdin.buffer.read(), password or None)
"""


def open_key_file(
    content: bytes, password: str
) -> tuple[PrivateKeyTypes | None, x509.Certificate | None, list[x509.Certificate]]:
    """The private key, its certificate, and the other certificates."""
    secret = password.encode()
    if _iterations(content) > MOST_ITERATIONS or not _opens_in_time(content, secret):
        raise Refusal(
            _(
                "This file's password protection asks for so many iterations that it would take too long "
                "to open. Export the key again with the usual settings, or at most a million iterations."
            ),
            field="file",
        )
    try:
        return pkcs12.load_key_and_certificates(content, secret or None)
    except (ValueError, UnsupportedAlgorithm, x509.InvalidVersion) as error:
        raise Refusal(
            _("The password is wrong, or this is not a PKCS#12 file (.p12 or .pfx)."), field="password"
        ) from error


def _opens_in_time(content: bytes, password: bytes) -> bool:
    """Try the file in a process that can be stopped, since an encrypted part can hide more iterations."""
    given = password.hex().encode() + b"\n" + content
    try:
        subprocess.run(
            [sys.executable, "-P", "-c", _REHEARSAL], input=given, capture_output=True, timeout=MOST_SECONDS
        )
    except subprocess.TimeoutExpired:
        return False
    return True


def _iterations(content: bytes) -> int:
    """The iterations that the file asks for, as far as they can be read without the password."""
    total = 0
    with suppress(ValueError, TypeError, LookupError, AttributeError, RecursionError):
        for count in _in_file(structure.Pfx.load(content)):
            total += abs(count)
    return total


def _in_file(file: Any) -> Iterator[int]:
    if mac := file["mac_data"]:
        yield mac["iterations"].native
        digest = mac["mac"]["digest_algorithm"]
        if digest["algorithm"].dotted == _PBMAC1:
            yield _of_derivation(algos.KdfAlgorithm.load(digest["parameters"].parsed[0].dump()))
    for part in file.authenticated_safe:
        if part["content_type"].native == "encrypted_data":
            yield _of_encryption(part["content"]["encrypted_content_info"]["content_encryption_algorithm"])
        elif part["content_type"].native == "data":
            yield from _in_bags(structure.SafeContents.load(part["content"].native))


def _in_bags(bags: Any) -> Iterator[int]:
    for bag in bags:
        if bag["bag_id"].native == "pkcs8_shrouded_key_bag":
            yield _of_encryption(bag["bag_value"]["encryption_algorithm"])
        elif bag["bag_id"].native == "safe_contents":
            yield from _in_bags(bag["bag_value"])


def _of_encryption(encryption: Any) -> int:
    if encryption["algorithm"].native == "pbes2":
        return _of_derivation(encryption["parameters"]["key_derivation_func"])
    return int(encryption.kdf_iterations)


def _of_derivation(derivation: Any) -> int:
    """After the salt, PBKDF2 has its count, and scrypt has N, r and p (RFC 7914)."""
    _salt, *numbers = derivation["parameters"].native.values()
    return prod(map(int, numbers[: 3 if derivation["algorithm"].dotted == _SCRYPT else 1]))
