import pytest
from scipy import stats

from lab.audit import trail
from lab.equipment.models import Study
from lab.equipment.study_results import Precision
from tests.laboratory import fill_in


def study(**groups):
    rows = [{"group": name, "reading": x} for name, values in groups.items() for x in values.split()]
    return Study(code="s", unit="mm", readings=rows)


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_the_tables_hold_what_a_hand_calculation_gives():
    # The means are 2, 4 and 9 about 5: 3·26 = 78 between, and 2 + 2 + 8 = 12 within.
    precision = Precision(study(A="1 2 3", B="3 4 5", C="7 9 11"))
    assert precision.anova.p_value == pytest.approx(stats.f_oneway([1, 2, 3], [3, 4, 5], [7, 9, 11]).pvalue)
    assert [row[1:] for row in texts(precision.variance_table())] == [
        ["78.00", 2, "39.00", "19.5", "0.002"],
        ["12.00", 6, "2.000", "", ""],
    ]
    # √2, √(37/3) and √(43/3).
    assert [row[1] for row in texts(precision.components())] == ["1.41", "3.51", "3.79"]
    assert precision.verdict().text == "Groups differ"


def test_groups_of_different_sizes_weigh_by_their_readings():
    # The means are 2 and 7 about 5: 2·9 + 3·4 = 30.
    assert texts(Precision(study(A="1 3", B="6 7 8")).variance_table())[0][1] == "30.00"


# Cochran's tabulated 5 % value for three groups of three is 0.871. These give 13.69/15.69 and 12.96/14.96.
@pytest.mark.parametrize(("third", "outlying"), [("-3.7 0 3.7", "C"), ("-3.6 0 3.6", "")])
def test_cochrans_test_points_at_a_group_that_scatters_more(third, outlying):
    assert Precision(study(A="1 2 3", B="3 4 5", C=third)).outlying_group() == outlying


def test_a_study_is_taken_as_people_paste_it(builder, as_metrologist):
    def enter(*rows):
        readings = [{"group": group, "reading": reading} for group, reading in rows]
        typed = {"title": "T", "code": "s", "unit": "mm", "made_on": builder.days_ago(0)}
        return fill_in(as_metrologist, "/studies/new/", readings=readings, **typed)

    assert "of the first reading" in enter(("", "1"), ("A", "2")).text
    assert "at least two operators" in enter(("Lucía", "1"), ("lucia", "2")).text
    assert "more than one reading" in enter(("A", "1"), ("B", "2")).text
    page = enter(("Lucía", "1,0"), ("", "1,0"), ("Iker", "2.0"), ("LUCIA", "1.0")).url
    assert Study.objects.get().groups == {"Lucía": ["1.0", "1.0", "1.0"], "Iker": ["2.0"]}
    assert "No scatter" in as_metrologist.get(page).text
    assert "Lucía" in as_metrologist.get(f"{page}chart.svg").text
    enter(("A", "1"), ("", "2"), ("B", "2"))
    assert "a later study with this code" in as_metrologist.get(page).text


def test_a_study_is_added_to_freely_and_rewritten_with_a_reason(builder, as_metrologist):
    rows = study(A="1 2", B="3 4").readings
    typed = {"title": "T", "code": "s", "unit": "mm", "made_on": builder.days_ago(0)}
    page = fill_in(as_metrologist, "/studies/new/", readings=rows, **typed).url + "edit/"
    assert fill_in(as_metrologist, page, title="Tz", readings=[*rows, {"group": "B", "reading": "9"}]).url
    for rewriting in ({"readings": rows}, {"unit": "µm"}, {"code": "t"}, {"made_on": builder.days_ago(5)}):
        assert "Say why" in fill_in(as_metrologist, page, **rewriting).text
    assert fill_in(as_metrologist, page, readings=rows, reason="The 9 was of another item.").url
    assert trail.history(Study.objects.get()).first().content["reason"] == "The 9 was of another item."
