"""Checksums of the reference's answers to the large and awkward cases.

A reply with a known checksum passes without the reference having to do the work again, which
halves the time of a run. Any other reply is compared with the reference's in full.
"""

import hashlib
import json
from functools import cache

from top_ref.external.protocol import Json
from top_ref.model.bundled import DATA

DIGESTS = DATA / "conformance" / "digests.txt"


def digest_of(request: Json, result: Json) -> str:
    """64 bits that stand for a request with its result. Numbers count by value, so 2 is 2.0."""
    by_value = json.loads(json.dumps(result), parse_int=float)
    text = json.dumps([request, by_value], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def is_recorded(request: Json, result: Json) -> bool:
    """Whether the reference is known to give this very result."""
    return digest_of(request, result) in _recorded()


@cache
def _recorded() -> frozenset[str]:
    lines = DIGESTS.read_text(encoding="utf-8").splitlines() if DIGESTS.exists() else []
    return frozenset(word for line in lines if line[:1] != "#" for word in line.split()[2:])
