"""What djlint does not check."""

import re

from django.conf import settings


def lines_where(is_wrong):
    templates = sorted((settings.ASSETS / "templates").rglob("*.html"))
    assert templates
    return [
        f"{template.relative_to(settings.ASSETS)}:{number}"
        for template in templates
        for number, line in enumerate(template.read_text(encoding="utf-8").splitlines(), 1)
        if is_wrong(line)
    ]


def test_no_line_is_long():
    assert lines_where(lambda line: len(line) > 120) == []


def test_text_that_keeps_its_line_breaks_gets_none_from_the_template():
    def is_left_open(line):
        opened = re.search(r'<(\w+) [^>]*class="[^"]*\b(?:lines|note)\b', line)
        return opened and f"</{opened[1]}>" not in line[opened.end() :]

    assert lines_where(is_left_open) == []
