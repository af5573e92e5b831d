"""A point's further results outside its section's table."""

from lab.measurements.report.printed import limits
from lab.measurements.report.printed.results import PrintedResult
from lab.procedures.binding.judging import Criterion, Finding
from lab.typesetting.figures import figure


def further_in_words(result: PrintedResult, criterion: Criterion, finding: Finding) -> str:
    if criterion.prints_U:
        return result.statement_of(criterion.name)
    digits = "; ".join(figure(result.beside(text, criterion.unit)) for text in finding.texts)
    return _with_unit(digits, result.prefix(criterion.unit).unit)


def limit_in_words(result: PrintedResult, criterion: Criterion) -> str:
    prefix = result.prefix(criterion.unit)
    return _with_unit(limits.in_words(limits.of_further_result(criterion.limits), prefix.power), prefix.unit)


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if text and unit not in ("", "1") else text
