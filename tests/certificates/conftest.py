from functools import cache

import pytest

from certificates import issuing


@cache
def _blank():
    from weasyprint import HTML

    return HTML(string="").write_pdf()


@pytest.fixture
def blank_pdf(monkeypatch):
    """For tests that issue many certificates and read none: the PDF is a blank page, really signed."""
    monkeypatch.setattr(issuing, "render_certificate", lambda snapshot, xml: _blank())
