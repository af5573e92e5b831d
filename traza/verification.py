"""Checking the whole record: the audit chain, and every certificate against its hashes and its budgets."""

from collections.abc import Callable, Iterator

from pydantic import ValidationError

from certificates.integrity import faults_of
from certificates.models import BULKY, Certificate, listed
from certificates.recomputing import recompute
from lab.audit.models import Event
from lab.audit.verification import walk
from lab.measurements.results import place_of


def verify(say: Callable[[str], None], *, monte_carlo: bool = False) -> bool:
    """Tell what was found, line by line. False if anything is not as it was written."""
    chain = walk()
    say(
        f"MISMATCH  Audit trail: {chain.fault}"
        if chain.fault
        else f"Audit trail: {chain.length} events in one chain."
    )
    if not chain.fault:
        say(f"Last event, to keep apart from Traza: {chain.length}:{chain.head}")
    checked, mismatches, explained = 0, 0, 0
    for line in _missing_certificates():
        mismatches += 1
        say(f"MISMATCH  {line}")
    for certificate in (
        listed(*BULKY).select_related("signing_key", "session").order_by("sequence").iterator(20)
    ):
        checked += 1
        found = list(_findings(certificate, monte_carlo))
        mismatches += any(not known for known, _line in found)
        explained += any(known for known, _line in found)
        for known, line in found:
            say(f"{'CORRECTED' if known else 'MISMATCH '} {certificate.number}: {line}")
    how = "by the GUM and by Monte Carlo" if monte_carlo else "by the GUM"
    say(f"Certificates: {checked} checked and recomputed {how}; {mismatches} with a mismatch.")
    if explained:
        say(f"{explained} differ by a later correction of Traza, not by tampering. Consider amending them.")
    return not (chain.fault or mismatches)


def _missing_certificates() -> Iterator[str]:
    issued = Event.objects.filter(subject_type=Certificate._meta.label_lower, action="issued")
    for event in issued.exclude(subject_id__in=Certificate.objects.values("pk")):
        yield f"The certificate that event {event.number} issued was removed."


def _findings(certificate: Certificate, monte_carlo: bool) -> Iterator[tuple[bool, str]]:
    """Each with whether a listed correction of the engine explains it."""
    yield from ((False, fault) for fault in faults_of(certificate))
    try:
        report = certificate.snapshot.report
        outcomes = [recompute(evaluation, monte_carlo=monte_carlo) for evaluation in report.evaluations]
    except ValidationError:
        return  # told above
    for outcome in outcomes:
        if outcome.differences:
            why = f" ({outcome.explained_by.description})" if outcome.explained_by else ""
            yield bool(why), f"{place_of(report, outcome.evaluation)}: {'; '.join(outcome.differences)}{why}"
