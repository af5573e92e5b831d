"""What a person does on the pages."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def go(page, name):
    link = page.get_by_role("navigation", name="Main menu").get_by_role("link", name=name, exact=True)
    if page.viewport_size["width"] < 1000 and not link.is_visible():
        page.locator("#more").click()
    link.click()


def press(page, name):
    main = page.get_by_role("main")
    main.get_by_role("button", name=name, exact=True).or_(
        main.get_by_role("link", name=name, exact=True)
    ).first.click()


def fill(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"main [name={name}]")
        if field.first.get_attribute("type") == "radio":
            field.and_(page.locator(f"[value={value}]")).check()
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)


def fill_card(page, card, **fields):
    """Fields of a section, an input or another card of the procedure editor."""
    fill(page, **{f"{card}-{key}": value for key, value in fields.items()})


def reshape(page, name, within=None):
    """Press a button of the procedure editor that adds, moves or removes a card."""
    button = (within or page).get_by_role("button", name=name, exact=True).first.element_handle()
    button.click()
    page.wait_for_function("button => !button.isConnected", arg=button)
    expect(page.locator("#whole.htmx-settling, #whole[inert]")).to_have_count(0)


def fill_rows(page, table, *rows):
    """Type rows into one of a form's tables, from its first row on."""
    for number, row in enumerate(rows):
        for key, value in row.items():
            cell = page.locator(f"[name={table}-{key}]").nth(number)
            cell.select_option(value) if cell.evaluate("cell => cell.tagName") == "SELECT" else cell.fill(
                value
            )


def type_from(page, label, words):
    """Type values as a gauge does: each followed by Enter."""
    page.get_by_label(label, exact=True).click()
    page.keyboard.press("Control+a")
    for word in words.split():
        page.keyboard.type(word)
        page.keyboard.press("Enter")


def says(page, text):
    expect(page.get_by_role("main")).to_contain_text(text)


def all_saved(page):
    expect(page.locator("[data-status=unsaved]")).to_have_count(0)
    expect(page.locator("#saving")).to_have_class("badge good")


def accessible(page):
    """No serious finding from axe-core, and nothing that makes the whole page scroll sideways."""
    findings = Axe().run(page).response["violations"]
    serious = [(f["id"], f["nodes"][0]["html"]) for f in findings if f["impact"] in ("serious", "critical")]
    assert serious == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()
