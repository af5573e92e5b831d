"""A chart's axis of time, with dates that read the same in every language."""

from datetime import date, timedelta
from typing import Any


def dated(axes: Any, first: date, last: date) -> None:
    from matplotlib import dates

    days = (last - first).days
    margin = timedelta(days=max(3, days // 40))
    axes.set_xlim(max(first, date.min + margin) - margin, last + margin)
    if days > 4 * 365:
        locator, form = dates.YearLocator(1 + days // 3650), "%Y"  # type: ignore[no-untyped-call]
    elif days > 150:
        step = next(months for months in (1, 2, 3, 6) if days <= 245 * months)
        locator, form = dates.MonthLocator(range(1, 13, step)), "%Y-%m"  # type: ignore[no-untyped-call,assignment]
    else:
        locator, form = dates.DayLocator(interval=2 + days // 6), "%Y-%m-%d"  # type: ignore[no-untyped-call,assignment]
    axes.xaxis.set(major_locator=locator, major_formatter=dates.DateFormatter(form))  # type: ignore[no-untyped-call]
