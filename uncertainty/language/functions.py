"""The one table of the functions that a model or a procedure's formula can call."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Function:
    arguments: int = 1
    takes_more: bool = False
    # In a procedure it makes one number of all its arguments' readings, so one series is enough.
    pools: bool = False
    # False if it needs a measurement's readings or records, which a model does not have.
    in_models: bool = True

    def least_arguments(self, *, in_procedure: bool) -> int:
        return 1 if self.pools and in_procedure else self.arguments


OF_A_NUMBER = ("exp", "log", "ln", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
TO_AN_ANGLE = ("asin", "acos", "atan")
TEMPERATURE_FUNCTIONS = ("kelvin", "celsius", "fahrenheit")
# These take the name of something, and not its value.
LOOKUPS = ("at_zero", "s_between", "s_within", "interpolation")
_STATISTICS = ("mean", "sd", "count", "first", "last", "spread", "extreme")

FUNCTIONS: dict[str, Function] = {
    **dict.fromkeys(("sqrt", "abs", *OF_A_NUMBER, *TO_AN_ANGLE, *TEMPERATURE_FUNCTIONS), Function()),
    "atan2": Function(2),
    "hypot": Function(2, takes_more=True),
    **dict.fromkeys(("min", "max"), Function(2, takes_more=True, pools=True)),
    **dict.fromkeys(_STATISTICS, Function(takes_more=True, pools=True, in_models=False)),
    **dict.fromkeys(("means", *LOOKUPS), Function(in_models=False)),
    "either": Function(2, in_models=False),
    "when": Function(3, in_models=False),
}
