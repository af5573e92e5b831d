"""The HTTP API (docs/api.md). It calls the same validating functions and services as the pages."""
