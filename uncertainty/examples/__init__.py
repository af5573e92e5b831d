"""Published examples as budget and fit files, and the means to check this installation against them."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from uncertainty.budget import Budget
from uncertainty.curves import fit
from uncertainty.evaluation import evaluate
from uncertainty.files import decode, parse_table, read_budget, read_fit
from uncertainty.messages import BudgetError
from uncertainty.schema import Table


class Figure(Table):
    """One number that the engine must reproduce."""

    # Where it is in the result, such as "outputs.y.u".
    path: str
    # As text, to keep the digits that the source shows. A verdict is "true" or "false".
    expected: str
    tolerance: float = 0.0
    # "printed" in the source, or "recomputed" from its data at full precision by other software.
    origin: Literal["printed", "recomputed"]
    # Why the tolerance of a printed figure is wider than half a unit in its last place.
    note: str | None = None


class Publication(Table):
    source: str
    note: str | None = None
    figures: list[Figure]


@dataclass(frozen=True)
class Check:
    figure: Figure
    ours: float | bool | None
    passed: bool


@dataclass(frozen=True)
class Outcome:
    example: "Example"
    checks: list[Check]
    # The refusal, if the example could not be evaluated at all.
    error: BudgetError | None = None

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    kind: Literal["budget", "fit"]
    source: str
    note: str | None
    figures: list[Figure]
    # The file as it ships, which `read_budget` or `read_fit` reads.
    content: bytes

    @classmethod
    def read(cls, name: str, content: bytes) -> "Example":
        data = parse_table(decode(content))
        published = Publication.from_data(data["example"])
        kind: Literal["budget", "fit"] = "budget" if "inputs" in data else "fit"
        return cls(name, data["title"], kind, published.source, published.note, published.figures, content)

    def budget(self) -> Budget:
        return read_budget(self.content)

    def run(self) -> Outcome:
        try:
            result = fit(read_fit(self.content)) if self.kind == "fit" else evaluate(self.budget())
        except BudgetError as error:
            return Outcome(self, [Check(figure, None, passed=False) for figure in self.figures], error)
        data = result.to_data()
        return Outcome(self, [_check(figure, data) for figure in self.figures])


def _check(figure: Figure, result: dict[str, Any]) -> Check:
    ours: Any = result
    try:
        for step in figure.path.split("."):
            ours = ours[int(step)] if isinstance(ours, list) else ours[step]
    except (LookupError, TypeError):
        ours = None
    if ours is None or figure.expected in ("true", "false"):
        return Check(figure, ours, str(ours).lower() == figure.expected)
    return Check(figure, ours, abs(ours - float(figure.expected)) <= figure.tolerance)


@cache
def load_examples() -> dict[str, Example]:
    """Every example, by the name of its file."""
    examples = {}
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            name = file.name.removesuffix(".toml")
            examples[name] = Example.read(name, file.read_bytes())
    return examples
