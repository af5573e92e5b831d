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
