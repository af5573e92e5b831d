"""A logo as people upload it, made safe to print."""

from django.utils.translation import gettext as _

from lab.documents.uploads.confined import confined
from lab.documents.uploads.redrawing import redraw
from lab.refusal import Refusal, explain
from uncertainty import BudgetError


def as_png(content: bytes, *, field: str) -> bytes:
    too_heavy = _("This picture takes too much memory or time to read. Save it smaller, as PNG or JPEG.")
    try:
        return confined(redraw, content, past_limits=Refusal(too_heavy, field=field))
    except BudgetError as error:
        raise Refusal(explain(error), field=field) from error
