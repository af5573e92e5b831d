"""The pages that span apps."""

from traza.pages import keys  # noqa: F401  (it registers a lookup that every page relies on)
