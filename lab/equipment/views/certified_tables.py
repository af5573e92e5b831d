"""A standard's certificate as its page shows it: a part for each function."""

from dataclasses import dataclass

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from lab.equipment.forms.fields import HOLDS_AT
from lab.equipment.models import Calibration, Standard
from lab.equipment.point_settings import in_words
from lab.equipment.standards.certified_results import MEANINGS, METHODS, CertifiedResults
from lab.typesetting.tables import Head, Table


@dataclass(frozen=True)
class Part:
    title: str
    results: CertifiedResults
    meaning: StrOrPromise
    method: StrOrPromise
    tables: list[Table]


def parts_of(calibration: Calibration) -> list[Part]:
    standard = calibration.standard
    return [
        Part(
            standard.function(key).title if standard.further_functions else _("Results"),
            results,
            "" if results.characteristics else MEANINGS[results.meaning],
            "" if standard.kind == Standard.Kind.PIECES else METHODS[results.method],
            [table.without_empty_columns() for table in _result_tables(results) if table.rows],
        )
        for key, results in calibration.results.tables.items()
    ]


def _result_tables(results: CertifiedResults) -> list[Table]:
    result = Head(
        {"value": _("Value"), "error": _("Error"), "correction": _("Correction")}[results.meaning],
        results.result_unit,
        True,
    )
    points = Table(
        [
            Head(_("Nominal"), results.unit, True),
            Head(HOLDS_AT),
            result,
            Head("", results.uncertainty_unit, True, "U"),
            Head("", "", True, "k"),
            Head(_("Degrees of freedom"), "", True),
            Head(_("Marking")),
            Head(_("Maximum permissible error"), results.uncertainty_unit, True),
        ]
    )
    for p in results.points:
        points.add(p.nominal, in_words(p.band), p.result, p.U, p.k, p.dof or "∞", p.label, p.mpe)
    characteristics = Table(
        [Head(_("Characteristic")), Head(_("At"), results.unit, True), Head(HOLDS_AT), result]
    )
    for c in results.characteristics:
        characteristics.add(_(c.name), c.at, in_words(c.band), c.value)
    terms = (
        list(zip(results.curve.coefficients, results.curve.covariance, strict=True)) if results.curve else []
    )
    curve = Table(
        [
            Head(""),
            Head(_("Coefficient"), "", True),
            *(Head(f"cov(b{i})", "", True) for i in range(len(terms))),
        ]
    )
    for i, (coefficient, row) in enumerate(terms):
        curve.add(f"b{i}", coefficient, *row)
    return [points, characteristics, curve]
