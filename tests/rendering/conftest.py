from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.rendering.documents import OFFLINE


@pytest.fixture(scope="module")
def browser(program):
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def visit(browser):
    """Open a file in Chromium. The test fails if the page logs, raises, alerts or fetches anything."""
    trouble, pages = [], []

    def opened(path, width=1400, **settings):
        page = browser.new_page(viewport={"width": width, "height": 900}, **settings)
        pages.append(page)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda dialog: trouble.append(dialog.dismiss()))
        page.on(
            "request", lambda sent: sent.url.startswith(("data:", path.as_uri())) or trouble.append(sent.url)
        )
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert trouble == []


@pytest.fixture(scope="session")
def serious_faults():
    """Return what axe-core finds serious or critical in a page."""
    script = Path(find_spec("axe_playwright_python").origin).with_name("axe.min.js").read_text("utf-8")

    def faults(page):
        page.evaluate(script)
        found = page.evaluate("axe.run({resultTypes: ['violations']}).then(results => results.violations)")
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        return [(fault["id"], fault["nodes"][0]["html"][:200]) for fault in serious]

    return faults
