"""A key in an address that is too large for the database matches no record.

Django sees to that for a table's own key, but not for one that points at another table, as a standard's does.
"""

from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db.models import BigIntegerField, ForeignKey
from django.db.models.fields.related_lookups import RelatedExact


@ForeignKey.register_lookup
class KeyExact(RelatedExact):
    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        if isinstance(self.rhs, int) and abs(self.rhs) > BigIntegerField.MAX_BIGINT:
            raise EmptyResultSet
        return super().process_rhs(compiler, connection)
