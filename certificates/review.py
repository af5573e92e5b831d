"""What a reviewer is shown, and what must hold before it is approved."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from certificates.snapshot import Issuer, Person, Snapshot
from lab.accounts.models import Laboratory, User
from lab.measurements.appraisal import Appraisal, appraise
from lab.measurements.models import MeasurementSession, Submission
from lab.measurements.worksheet import point_name
from lab.pages.budgets import assess
from lab.stored import sha256, to_text


@dataclass
class Review:
    laboratory: Laboratory
    appraisal: Appraisal
    submission: Submission
    measurers: list[User]

    @classmethod
    def of(cls, session: MeasurementSession) -> "Review":
        submission = session.submissions.select_related("by").latest("pk")
        return cls(
            Laboratory.current(),
            appraise(session),
            submission,
            list(session.measurers.order_by("name", "pk")),
        )

    @property
    def digest(self) -> str:
        """Stands for exactly what the reviewer sees, so that nothing else can be approved."""
        seen = [Issuer.of(self.laboratory), *map(Person.of, self.measurers), self.appraisal.report]
        return sha256(to_text([self.submission.pk, *(part.to_data() for part in seen)]))

    def obstacles(self, reviewer: User) -> list[str]:
        appraisal = self.appraisal
        found = list(appraisal.obstacles)
        submitted = [evaluation["budget"] for evaluation in self.submission.stored_report["evaluations"]]
        if not found and submitted != [evaluation.budget for evaluation in appraisal.report.evaluations]:
            found.append(
                _(
                    "A record that the budgets draw on (the instrument, a standard, a study or the scope)"
                    " has "
                    "changed since this was submitted. Return it, so that its author sees the new figures."
                )
            )
        if appraisal.is_simulating:
            found.append(_("Monte Carlo is still running."))
        if any(standing.job and standing.job.failure for standing in appraisal.standings):
            found.append(
                _("Monte Carlo failed for a point. Return the measurement; submitting it again runs it anew.")
            )
        if reviewer in self.measurers and not self.laboratory.allows_self_approval:
            found.append(_("You took part in this measurement, so another manager must approve it."))
        return found

    @property
    def unvalidated(self) -> list[str]:
        """The points whose U Monte Carlo finds too small to pass without a stated reason."""
        report = self.appraisal.report
        return [
            f"{point_name(evaluation.point, report.unit)} {evaluation.channel}".strip()
            for evaluation in report.evaluations
            if (assessment := assess(evaluation.output)) and assessment.needs_action
        ]

    def snapshot(self, number: str = "", approver: User | None = None, acknowledgement: str = "") -> Snapshot:
        return Snapshot(
            number=number,
            issued_on=self.laboratory.today(),
            laboratory=Issuer.of(self.laboratory),
            measured_by=[Person.of(person) for person in self.measurers],
            approved_by=Person.of(approver) if approver else None,
            self_approved=approver in self.measurers,
            acknowledgement=acknowledgement,
            report=self.appraisal.report,
        )
