import re

import polib
import pytest
from django.conf import settings
from django.utils import translation

from lab.simulations.calculator.forms.fields import may_be_thousands
from lab.typesetting.advice import as_in_forms


@pytest.mark.parametrize("language", ["en", "es"])
def test_no_advice_names_a_key_of_the_file_that_the_forms_set(language):
    key = re.compile(
        r"coverage\.method|'monte_carlo'|monte_carlo\.(max|dig|tri)|pooled_sd|u_y|x_offset|\border \w\w \d"
    )
    catalogue = polib.pofile(str(settings.LOCALE_PATHS[0] / "es/LC_MESSAGES/django.po"))
    advice = [entry.msgid for entry in catalogue if key.search(entry.msgid)]
    assert len(advice) > 10
    with translation.override(language):
        assert [text for text in map(as_in_forms, advice) if key.search(text)] == []


def test_advice_names_the_field_and_its_choice():
    assert as_in_forms("Give them the distribution 't', or set coverage.method to 't'.") == (
        "Give them the distribution 't', or set “Coverage factor” to "
        "“Student t at the effective degrees of freedom”."
    )


@pytest.mark.parametrize(
    ("language", "cells", "doubted"),
    [
        ("en", ["500", "1,000", "1.25"], "1,000"),
        ("en", ["1,000", "9,97"], ""),
        ("en", ["1,000.5", "1.000"], ""),
        ("es", ["998; 1.002"], "1.002"),
        ("es", ["1,002"], ""),
    ],
)
def test_a_mark_that_may_group_thousands_is_pointed_out(language, cells, doubted):
    with translation.override(language):
        assert may_be_thousands(cells) == doubted
