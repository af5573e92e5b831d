"""Choosing the pieces of a set that make up a nominal value."""

from collections.abc import Sequence
from decimal import Decimal

MOST_PIECES = 12
MOST_STEPS = 200_000
# A point converted from another unit keeps nine digits: 25 mm is 0.984251969 in.
NEAR = 1e-8


def fewest_pieces(nominals: Sequence[float], target: float) -> list[int] | None:
    """Indices of the fewest pieces that add up to the target, large ones first; None if none is found."""
    sizes = sorted(((_exact(n), i) for i, n in enumerate(nominals) if n > 0), key=lambda piece: -piece[0])
    steps, slack = 0, _exact(abs(target) * NEAR)

    def search(rest: Decimal, start: int, count: int) -> list[int] | None:
        nonlocal steps
        if count == 0:
            return [] if abs(rest) <= slack else None
        tried = None
        for position in range(start, len(sizes)):
            size, index = sizes[position]
            steps += 1
            if size * count < rest - slack or steps > MOST_STEPS:
                break
            if size <= rest + slack and size != tried:
                tried = size
                others = search(rest - size, position + 1, count - 1)
                if others is not None:
                    return [index, *others]
        return None

    attempts = (search(_exact(target), 0, count) for count in range(MOST_PIECES + 1))
    return next((found for found in attempts if found is not None), None)


def _exact(number: float) -> Decimal:
    return Decimal(f"{number:.12g}")
