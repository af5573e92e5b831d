"""What a reviewer is shown, and what must hold before it is approved."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from certificates.impact import unissued
from certificates.issuing import restore_lock
from certificates.models import Certificate, CertificateSettings, SigningKey, listed
from certificates.rendering.layout import layout_for, set_as
from certificates.review import differences
from certificates.review.submitted_figures import has_same_figures
from certificates.signing import keys
from certificates.snapshot import Issuer, Layout, Person, Replaced, Snapshot
from lab.accounts.models import Laboratory, User
from lab.measurements.evaluation.session import SessionEvaluation, evaluate_session
from lab.measurements.independence import is_barred_by_submitting
from lab.measurements.models import MeasurementSession, Submission
from lab.measurements.report.contents import Evaluation, Report
from lab.measurements.report.printed.places import place_of
from lab.stored import sha256, to_text


@dataclass
class Review:
    session: MeasurementSession
    laboratory: Laboratory
    settings: CertificateSettings
    evaluated: SessionEvaluation
    submission: Submission
    measurers: list[User]

    @classmethod
    def of(cls, session: MeasurementSession) -> "Review":
        return cls(
            session,
            Laboratory.current(),
            CertificateSettings.current(),
            evaluate_session(session),
            session.submissions.select_related("by").latest("pk"),
            list(session.measurers.order_by("name", "pk")),
        )

    @cached_property
    def layout(self) -> Layout:
        return layout_for(self.settings, self.session.customer)

    @cached_property
    def original(self) -> Certificate | None:
        """The certificate that this one would replace."""
        amends = self.session.amends_id
        return listed("snapshot_text").get(session=amends) if amends else None

    @property
    def digest(self) -> str:
        """Stands for exactly what the reviewer sees, so that nothing else can be approved."""
        seen = [
            Issuer.of(self.laboratory),
            self.layout,
            *map(Person.of, self.measurers),
            self.evaluated.report,
        ]
        exposures = [(e.failure.pk, e.failure.revision, e.impact.effect) for e in self.exposures]
        return sha256(to_text([self.submission.pk, exposures, *(part.to_data() for part in seen)]))

    @cached_property
    def exposures(self) -> list[unissued.Exposure]:
        """The impact reviews that reach this work."""
        return unissued.exposures(self.session, self.evaluated.report)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the reviewer must say why the results stand although a standard was in doubt."""
        return any(exposure.needs_reason for exposure in self.exposures)

    @property
    def measured_by(self) -> list[User]:
        """Whoever amends a certificate and leaves its readings alone has measured nothing."""
        if self.original and self.original.snapshot.report.readings == self.evaluated.report.readings:
            named = {person.name for person in self.original.snapshot.measured_by}
            if len(same := [person for person in self.measurers if person.name in named]) >= len(named):
                return same
            return list(self.original.session.measurers.order_by("name", "pk"))  # one has another name now
        return self.measurers

    @property
    def unauthorised(self) -> list[User]:
        """Those who took part, but for an amendment's first measurers, and are not authorised today."""
        before = self.original.session.measurers.all() if self.original else ()
        procedure = self.session.version.procedure
        return [p for p in self.measurers if p not in before and not procedure.authorises(p)]

    def obstacles(self, reviewer: User) -> list[str]:
        evaluated = self.evaluated
        found = list(evaluated.obstacles)
        found += [text for exposure in self.exposures for text in exposure.obstacles]
        submitted = Report.model_validate(self.submission.stored_report)
        if not found and not has_same_figures(submitted, evaluated.report):
            found.append(
                _(
                    "A record that the budgets draw on (the instrument, a standard, a study or the scope) "
                    "has "
                    "changed since this was submitted. Return it, so that its author sees the new figures."
                )
            )
        if evaluated.is_running:
            found.append(_("Monte Carlo is still running."))
        elif evaluated.is_simulating:
            found.append(_("Monte Carlo has not started."))
        elif any(status.job and not status.job.result for status in evaluated.statuses):
            found.append(
                _("Monte Carlo failed for a point. Return the measurement; submitting it again runs it anew.")
            )
        if is_barred_by_submitting(reviewer, self.session):
            found.append(
                _(
                    "You submitted this, so you cannot approve it, and no other manager can. "
                    "Return it, and have a colleague submit it: then you can approve it."
                )
            )
        elif reviewer in self.measurers and not self.laboratory.allows_self_approval:
            found.append(
                _(
                    "You took part in this measurement, so another manager must approve it. "
                    "A laboratory with no other can allow it under Laboratory settings."
                )
            )
        if (key := SigningKey.objects.first()) and (fault := keys.fault_of(key)):
            found.append(fault)
        return found + restore_lock.obstacles(self.settings)

    @property
    def needing_action(self) -> list[Evaluation]:
        """The points whose U Monte Carlo finds too small. Each needs another method, or a reason."""
        return [e for e in self.evaluated.report.evaluations if e.assessment and e.assessment.needs_action]

    @property
    def unvalidated(self) -> list[str]:
        return [place_of(self.evaluated.report, evaluation) for evaluation in self.needing_action]

    def snapshot(self, number: str = "", approver: User | None = None, acknowledgement: str = "") -> Snapshot:
        snapshot = Snapshot(
            format=2 if self.evaluated.report.sections[0].key else 1,
            number=number,
            issued_on=self.laboratory.today(),
            laboratory=Issuer.of(self.laboratory),
            measured_by=[Person.of(person) for person in self.measured_by],
            approved_by=Person.of(approver) if approver else None,
            self_approved=approver in self.measurers,
            acknowledgement=acknowledgement if self.needing_action else "",
            layout=self.layout,
            report=self.evaluated.report,
        )
        if self.original is None:
            return snapshot
        with set_as(self.layout):
            changes = differences.in_print(self.original.snapshot, snapshot)
        replaced = Replaced(
            number=self.original.number,
            issued_on=self.original.issued_on,
            pdf_sha256=self.original.pdf_sha256,
            reason=self.session.amendment_reason,
            changes=[(change.what, change.old, change.new) for change in changes],
        )
        return snapshot.model_copy(update={"replaces": replaced})
