"""Characters that arrive unseen in pasted text, and that a PDF, XML or a mail header cannot hold."""

import re

# A word processor's line and page breaks.
_BREAKS = re.compile("[\x0b\x0c\x85]")
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def without_controls(text: str, *, lines: bool = False) -> str:
    """Replace control characters with spaces, since dropping one could join two numbers.

    In text of several `lines`, a word processor's breaks become ends of lines.
    """
    return _CONTROLS.sub(" ", _BREAKS.sub("\n", text) if lines else text)
