"""A fitted curve as tables."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from traza.terminal.layout import beside, figure, table, warnings
from uncertainty.curves import FitResult


def describe(result: FitResult) -> Iterator[RenderableType]:
    if result.title:
        yield Text(result.title, style="bold")
    sign = "−" if result.x_offset > 0 else "+"
    variable = f"(x {sign} {abs(result.x_offset):.15g})" if result.x_offset else "x"
    yield Text(f"y = Σ b_i·{variable}^i, degree {result.degree}", style="bold")
    yield Text(f"Residual standard deviation {figure(result.residual_sd, 4)}, ν = {result.dof}")
    if result.chi_squared is not None:
        yield Text(f"Weighted by u_y, χ² = {figure(result.chi_squared)}")
    number, largest = max(enumerate(result.residuals, 1), key=lambda point: abs(point[1]))
    if largest:
        yield Text(f"Largest residual {figure(largest)}, at point {number}")
    # Coefficients are correlated, so rounding each to its own u would give another curve.
    pairs = enumerate(zip(result.coefficients, result.u, strict=True))
    yield table(["Coefficient"], ["Value", "u"], ([f"b_{i}", f"{b:.15g}", figure(u)] for i, (b, u) in pairs))
    if len(result.tried) > 1:
        tried = ([str(one.degree), figure(one.residual_sd, 4), str(one.dof)] for one in result.tried)
        yield table(["Degree tried"], ["Residual sd", "ν"], tried)
    if result.predictions:
        predicted = ([f"{one.x:.15g}", beside(one.value, one.u), figure(one.u)] for one in result.predictions)
        yield table(["Prediction at x"], ["y", "u"], predicted)
    if result.inversions:
        inverted = (
            [str(n), beside(one.value, one.u), figure(one.u)] for n, one in enumerate(result.inversions, 1)
        )
        yield table(["Inversion"], ["x", "u"], inverted)
    yield from warnings(result.warnings)
