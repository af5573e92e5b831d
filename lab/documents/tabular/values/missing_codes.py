"""Numbers such as -9999, which loggers write where they have no reading."""

import re
from collections.abc import Collection

_CODE = re.compile(r"-?(9{3,}(\.9*0*)?|8{3,}(\.8*0*)?|(3276[78]|65535|10{9,10})(\.0*)?)|-99\.9+0*")
# These can also be real readings, such as −1999, so they count as codes only among closely grouped values.
_END_OF_SCALE = re.compile(r"-([1-8]9{3,}|12[78])(\.0*)?")


def find_codes(values: Collection[str]) -> tuple[set[str], set[str]]:
    """The values that are codes, and those that may be. 999.9 is also an honest reading of 1000 V."""
    shaped = {value for value in values if _CODE.fullmatch(value) or _END_OF_SCALE.fullmatch(value)}
    others = [float(value) for value in values if value not in shaped] if shaped else []
    if not others:
        return set(), {value for value in shaped if float(value) <= -999}
    low, high = min(others), max(others)
    size = max(-low, high)
    codes: set[str] = set()
    suspects: set[str] = set()
    for value in shaped:
        number = float(value)
        if abs(number) <= 3 * size:
            continue
        # A series of test points spreads over decades; repeated readings do not.
        certain = (number <= -999 and not _END_OF_SCALE.fullmatch(value)) or (
            len(others) > 1 and abs(number) > 200 * (high - low)
        )
        (codes if certain else suspects).add(value)
    return codes, suspects
