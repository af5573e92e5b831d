"""JSON kept in the database, and the typed classes it is read through."""

import hashlib
import json
from typing import Any

from django.db import models
from pydantic import BaseModel, ConfigDict, Field


def to_text(data: Any) -> str:
    return json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def sha256(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


class Document(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    def to_data(self) -> dict[str, Any]:
        """Every field, so that a later change of a default cannot alter what was stored."""
        return self.model_dump(mode="json")


def stored_as(key: str) -> Any:
    """Annotates a field whose stored key, which never changes, is not its name."""
    return Field(validation_alias=key, serialization_alias=key)


def stored_if_given() -> Any:
    """Annotates a field that is left out while it is empty, so that old records keep their form."""
    return Field(exclude_if=lambda value: not value)


class JSONTextField(models.Field[Any, Any]):
    """JSON stored as text. PostgreSQL's jsonb reorders keys, and the order of a budget's inputs matters."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        if value == "[]":  # as in nearly every reading, and the bench loads hundreds at each keystroke
            return []
        return None if value is None else json.loads(value)

    def to_python(self, value: Any) -> Any:
        return json.loads(value) if isinstance(value, str) else value

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else to_text(value)

    def value_to_string(self, obj: models.Model) -> str:
        return to_text(self.value_from_object(obj))
