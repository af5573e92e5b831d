"""Rewrites the engine's advice to name the fields of the forms, instead of the keys of a file."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

# Translations keep the keys as they are, so one pattern serves every language.
_LABELS = {
    r"coverage\.method": gettext_noop("Coverage factor"),
    r"'monte_carlo'": gettext_noop("Report the Monte Carlo result"),
    r"'dominant'": gettext_noop("From a dominant rectangle or trapezoid"),
    r"'convolution'": gettext_noop("By convolution"),
    r"'t'(?=\.$)": gettext_noop("Student t at the effective degrees of freedom"),
    r"\border(?= \w\w [12]\b)": gettext_noop("Terms of the GUM"),
    r"(?<=\border \w\w )1\b": gettext_noop("First order"),
    r"(?<=\border \w\w )2\b": gettext_noop("With higher-order terms"),
    r"monte_carlo\.max_trials": gettext_noop("Most trials while it settles"),
    r"monte_carlo\.digits": gettext_noop("Digits of u that set δ"),
    r"monte_carlo\.trials": gettext_noop("Trials"),
    r"'guard_band'": gettext_noop("guard band"),
    r"'non_binary'": gettext_noop("guard band, with conditional verdicts"),
    r"'probability'": gettext_noop("Given as"),
    r"\bpooled_sd\b": gettext_noop("pooled s"),
    r"\blimit_half_width\b": gettext_noop("doubt in the limits"),
    r"\bx_offset\b": gettext_noop("Origin x₀"),
}
_KEY = re.compile("|".join(f"({pattern})" for pattern in _LABELS))
# Spanish says the term and adds the key in brackets.
_GLOSS = re.compile(r" \((?:pooled_sd|limit_half_width|guard)\)")


def as_in_forms(template: str) -> str:
    """A translator for `Message.render`. It sees the template alone, so a user's names stay as they are."""

    def label(key: re.Match[str]) -> str:
        return _("“%(label)s”") % {"label": _(list(_LABELS.values())[(key.lastindex or 1) - 1])}

    return _KEY.sub(label, _GLOSS.sub("", _(template))).replace("u_y", "u(y)")
