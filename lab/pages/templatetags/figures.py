from django import template

from lab.pages import tables

register = template.Library()
register.filter("figure", tables.figure)
