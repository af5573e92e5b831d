"""The HTTP API (docs/api.md). It validates with the pages' forms and changes state through their services."""
