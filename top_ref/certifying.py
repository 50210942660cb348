"""Make the certificate of an answer, and check one against an instance.

The proof comes from ``exact.record``. The checking is all done by ``checker.certificate``.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import inf, nextafter
from os import PathLike
from typing import Any

from top_ref.checker import certificate as checker
from top_ref.checker.verdict import collected
from top_ref.files import located
from top_ref.formats import json_format, sources
from top_ref.model.algorithm import Proof
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number


@dataclass(frozen=True)
class CertificateVerdict:
    """Whether a certificate shows what it claims. ``message`` gives the claim, or the fault."""

    proved: bool
    message: str

    def __bool__(self) -> bool:
        return self.proved

    def __str__(self) -> str:
        return f"{'Proved' if self.proved else 'Not proved'}: {self.message}"


def verify_certificate(
    instance: Instance,
    certificate: Mapping[str, Any] | str | PathLike[str],
    *,
    time_limit: float = checker.SECONDS,
) -> CertificateVerdict:
    """Check a certificate, given as parsed JSON or as a file, within so many CPU seconds."""
    if isinstance(certificate, str | PathLike):
        with located(sources.name_of(certificate)):
            text = sources.load(certificate)
        try:
            certificate = json_format.loads(text) if isinstance(text, str) else {}
        except InputError as error:
            return CertificateVerdict(False, str(error))
    if not isinstance(certificate, Mapping) or certificate.get("format") != checker.FORMAT:
        return CertificateVerdict(False, f"the format is not {checker.FORMAT}")
    if certificate.get("checksum") != instance.checksum():
        return CertificateVerdict(False, "its checksum is not that of this instance")
    try:
        claim = checker.check(json_format.instance_to_json(instance), certificate, time_limit)
    except checker.NotProved as error:
        return CertificateVerdict(False, str(error))
    return CertificateVerdict(True, claim)


def certificate_of(instance: Instance, answer: Solution, proof: Proof) -> dict[str, Any]:
    """The certificate as plain JSON values. It leaves out a plan that lacks a required visit."""
    is_complete = set().union(*answer.routes).issuperset(instance.required)
    bound: float | None = None
    if is_complete and (proof.bound or 0) <= collected(instance, answer.routes):
        bound = answer.score
    elif proof.bound is not None:
        bound = _rounded_up(proof.bound + Fraction(repr(instance.base_score)), answer.score)
    named = is_complete and answer.vehicles is not None
    return {
        "format": checker.FORMAT,
        "instance": instance.name,
        "checksum": instance.checksum(),
        "score": answer.score if is_complete else None,
        "upper_bound": bound,
        "routes": [list(route) for route in answer.routes if is_complete],
        **({"vehicles": list(answer.vehicles or ())} if named else {}),
        "proof": proof.data,
    }


def _rounded_up(bound: Fraction, score: float | None) -> float:
    """A float whose decimal is no less. It must not be the score, which would claim an optimum."""
    nearest = float(bound)
    while Fraction(repr(nearest)) < bound or nearest == score:
        nearest = nextafter(nearest, inf)
    return plain_number(nearest)
