"""The engine for any model or curve, with no instrument."""
