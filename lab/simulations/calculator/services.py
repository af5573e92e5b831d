"""Saving, opening and simulating calculations."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from lab.accounts.models import User
from lab.accounts.permissions import Permission, require
from lab.audit import records
from lab.audit.changes import Change
from lab.refusal import Refusal, explain
from lab.simulations import jobs
from lab.simulations.models import Calculation, Job
from lab.stored import sha256, to_text
from uncertainty import Budget, BudgetError, Result, evaluate
from uncertainty.curves import Fit, fit
from uncertainty.examples import Example
from uncertainty.files import decode, parse_table, read_budget, read_fit
from uncertainty.messages import Message
from uncertainty.nist.reading import is_nist

MOST_POINTS = 2000


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())[:200]


def create(content: Budget | Fit, *, by: User, name: str = "", origin: str = "") -> Calculation:
    """`name` stands in for a title that the content lacks."""
    require(by, Permission.MEASURE)
    is_fit = isinstance(content, Fit)
    name = (
        name or getattr(content, "model", None) or (_("Untitled curve") if is_fit else _("Untitled budget"))
    )
    calculation = Calculation(
        title=_one_line(content.title or "") or _one_line(name),
        kind=Calculation.Kind.FIT if is_fit else Calculation.Kind.BUDGET,
        stored=content.to_data(),
        origin=_one_line(origin),
        created_by=by,
        created_on=timezone.localdate(),
    )
    return records.save(calculation, by=by)


@transaction.atomic
def change(calculation: Calculation, content: Budget | Fit, *, opened_at: int, by: User) -> Calculation:
    require(by, Permission.MEASURE)
    edited = records.locked(calculation)
    before, edited.stored = edited.stored, content.to_data()
    edited.title, edited.revision = _one_line(content.title or "") or edited.title, opened_at
    # A run of the earlier figures would only keep the workers busy.
    if isinstance(content, Budget) and job_of(edited, content) is None:
        jobs.keep_running(edited.job_owner, [])
    return records.save(edited, by=by, also=list(_renamings(before, edited.stored)))


def _renamings(before: dict[str, dict[str, object]], after: dict[str, dict[str, object]]) -> Iterator[Change]:
    """Changes to the order or names of inputs and outputs, which comparing values would miss."""
    for key in ("inputs", "outputs"):
        old, new = ("; ".join(data.get(key, ())) for data in (before, after))
        if old != new:
            yield Change(key, old, new)


@transaction.atomic
def delete(calculation: Calculation, *, by: User) -> None:
    require(by, Permission.MEASURE)
    jobs.keep_running(calculation.job_owner, [])
    records.delete(calculation, by=by)


def _read(file: bytes) -> Budget | Fit:
    """What a file holds, once the engine has accepted it."""
    try:
        text = decode(file)
        keys = set() if is_nist(text) else set(parse_table(text))
        if "inputs" in keys or not keys & {"x", "y"}:
            notes: list[Message] = []
            budget = read_budget(file, tell=notes.append)
            evaluate(budget, monte_carlo=False)
            # As the description, a note stays beside the result and goes into its exports.
            said = "\n".join(note.render(_) for note in notes)
            return budget.model_copy(update={"description": said}) if said else budget
        spec = read_fit(file)
        if len(spec.x) > MOST_POINTS:
            raise Refusal(
                _("The calculator fits up to %(limit)d points.") % {"limit": MOST_POINTS}, field="file"
            )
        fit(spec)
    except BudgetError as error:
        raise Refusal(explain(error), field="file") from error
    return spec


def open_file(name: str, file: bytes, *, by: User) -> Calculation:
    return create(_read(file), by=by, name=name, origin=name)


def open_example(example: Example, *, by: User) -> Calculation:
    content = _read(example.content)
    # The note often says which units the figures are in.
    if example.note and not content.description:
        content = content.model_copy(update={"description": _(example.note)})
    return create(content, by=by, origin=example.source)


def _to_run(budget: Budget) -> Budget:
    """The budget with a seed, taken from its figures so that a rerun cannot give another verdict."""
    # A new title, or a default that is no longer spelled out, is the same run.
    stated = budget.model_dump(mode="json", exclude={"title", "description"}, exclude_defaults=True)
    data = {key: value for key, value in stated.items() if value != {}}
    bare = Budget.from_data(data)
    if bare.monte_carlo.seed is not None:
        return bare
    return bare.with_monte_carlo(seed=int(sha256(to_text(data))[:8], 16))


def job_of(calculation: Calculation, budget: Budget) -> Job | None:
    return jobs.jobs_of(calculation.job_owner).get(jobs.fingerprint(_to_run(budget)))


def result_of(budget: Budget, job: Job | None) -> Result:
    """The result, with Monte Carlo if it has run on exactly these figures. Raises BudgetError."""
    return Result.from_data(job.result) if job and job.result else evaluate(budget, monte_carlo=False)


@transaction.atomic
def simulate(calculation: Calculation, budget: Budget, *, by: User) -> None:
    require(by, Permission.MEASURE)
    if not budget.monte_carlo.most_trials:
        raise Refusal(_("This budget asks for no trials. Edit it, and change Trials."))
    if too_many := jobs.too_many_trials(budget):
        raise Refusal(too_many.render(_))
    if jobs.keep_running(calculation.job_owner, [_to_run(budget)], retry_failed=True, by=by):
        raise Refusal(jobs.too_many_jobs())


def stop(calculation: Calculation, *, by: User) -> None:
    """Give up a run that is under way. One that has just finished is kept."""
    require(by, Permission.MEASURE)
    if any(job.state == Job.State.PENDING for job in jobs.jobs_of(calculation.job_owner).values()):
        jobs.keep_running(calculation.job_owner, [])
