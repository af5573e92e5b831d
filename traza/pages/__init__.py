"""The pages that span apps."""

from traza.pages import oversized_keys  # noqa: F401  (it registers a lookup that every page relies on)
