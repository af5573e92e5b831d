"""Template filters for figures, table cells and translated data."""

import re
from datetime import date
from html import escape

from django import template
from django.utils.formats import localize
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.timezone import template_localtime  # type: ignore[attr-defined]

from lab.typesetting import tables
from lab.typesetting.figures import figure
from lab.typesetting.texts import translated

register = template.Library()
register.filter("figure", figure)


@register.filter
def cell(cell: tables.Cell | None) -> SafeString:
    """A table cell's content as HTML. A template for each cell took a third of the bench's time."""
    if not cell:
        return SafeString()
    plain = cell.text if isinstance(cell.text, str) else localize(template_localtime(cell.text))
    markup = text = conditional_escape(plain)
    if cell.share is not None:
        meter = format_html('<meter value="{}" aria-hidden="true"></meter>', f"{cell.share:.4f}")
        markup = format_html('<span class="share">{}{}</span>', meter, text)
    elif cell.progress is not None:
        markup = format_html('<progress value="{}" aria-label="{}"></progress>', f"{cell.progress:.3f}", text)
    elif cell.tone:
        markup = format_html('<span class="badge {}">{}</span>', cell.tone, text)
    elif cell.url:
        markup = format_html('<a href="{}">{}</a>', cell.url, text)
    elif isinstance(cell.text, date):
        markup = format_html("<time>{}</time>", text)
    if cell.mark:
        markup = format_html("{} {}", markup, cell.mark)
    return format_html('{}<span class="note">{}</span>', markup, cell.note) if cell.note else markup


@register.filter
def cells(row: list[tables.Cell]) -> SafeString:
    def typeset(one: tables.Cell) -> str:
        padding = f' data-padding="{escape(one.padding)}"' if one.padding else ""
        return f'<td class="{escape(one.align)}"{padding}>{cell(one)}</td>'

    return SafeString("".join(map(typeset, row)))


@register.filter
def head_cell(head: tables.Head) -> SafeString:
    """A column's <th>. It is built here because WeasyPrint counts a template's white space as width."""
    markup = conditional_escape(head.title)
    if head.sort_url:
        markup = format_html('<a href="{}">{}</a>', head.sort_url, markup)
    if head.symbol:
        markup = format_html("{} <i>{}</i>", markup, head.symbol)
    if head.unit:
        markup = format_html('{} <span class="unit">/&nbsp;{}</span>', markup, head.unit)
    order = format_html(' aria-sort="{}"', head.sorted) if head.sorted else ""
    return format_html('<th class="{}" scope="col"{}>{}</th>', head.align, order, markup)


# The translate tag misses a variable that holds a percent sign.
register.filter(translated)


@register.filter
def translated_path(path: str) -> str:
    """What a change is to, such as "functions › AC voltage › tolerance"."""
    return " › ".join(map(translated, path.split(" › ")))


@register.filter
def with_unit(size: str, unit: str) -> str:
    """A tolerance or limit as it was typed, and the record's unit if it names none."""
    return f"{size} {unit}" if re.fullmatch(r"[\d\s.,±+−/-]+", size or "") else size


@register.filter
def polynomial(coefficients: list[str]) -> SafeString:
    """In x, from decimal text with the constant first."""
    terms = [escape(figure(coefficients[0]))]
    for power, b in enumerate(coefficients[1:], 1):
        term = format_html("{} {}&nbsp;<i>x</i>", "−" if b.startswith("-") else "+", figure(b.lstrip("-")))
        terms.append(format_html("{}<sup>{}</sup>", term, power) if power > 1 else term)
    return mark_safe(" ".join(terms))
