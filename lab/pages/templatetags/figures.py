from django import template
from django.utils.translation import gettext

from lab.pages import tables

register = template.Library()
register.filter("figure", tables.figure)


@register.filter
def translated(text: object) -> str:
    """For the words of built-in data. The translate tag misses a variable that holds a percent sign."""
    return gettext(str(text)) if text else ""
