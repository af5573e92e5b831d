import pytest

from tests.browser.steps import accessible

PAGES = [
    "/",
    "/instruments/",
    "/instruments/1/",
    "/standards/1/calibrations/new/",
    "/versions/1/",
    "/trail/",
    "/people/new/",
]


@pytest.mark.parametrize(("width", "colours"), [(1400, "light"), (820, "dark")])
def test_the_shared_layouts_are_accessible_and_fit_the_window(site, new_page, width, colours):
    page = new_page(site, "marta", viewport={"width": width, "height": 900}, color_scheme=colours)
    for url in [*PAGES, "/procedures/new/", "/procedures/library/", "/measurements/1/details/"]:
        assert page.goto(url).ok
        accessible(page)


def test_the_procedure_editor_shows_every_formula_whole_on_a_laptop(site, new_page):
    page = new_page(site, "marta", viewport={"width": 1366, "height": 768})
    page.goto("/procedures/new/?like=1")
    clipped = """parts => parts.filter((part) => part.scrollWidth > part.clientWidth + 1
        || part.scrollHeight > part.clientHeight + 1).map((part) => part.name ?? part.innerText)"""
    assert page.locator("main .scroll, .sheet textarea, .sheet input").evaluate_all(clipped) == []
    assert page.locator(".equations mi").last.is_visible()
    accessible(page)
    page.goto("/versions/1/")
    assert page.get_by_role("heading", name="Who may use it").bounding_box()["y"] < 768
