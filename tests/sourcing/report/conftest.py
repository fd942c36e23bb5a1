from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import sourcefront as sf
from tests.cli.conftest import cli, in_scratch_folder  # noqa: F401
from tests.sourcing.report.browsers import (
    figure,
    installed,
    number,
    orders_by_component,
    orders_by_line,
    table,
)
from tests.sourcing.report.cases import (
    CARBON,
    criteria_instance,
    detailed_instance,
    hostile_instance,
)

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """The path of a stored result, by name. Each is solved when first asked for."""
    folder = tmp_path_factory.mktemp("results")

    def workshop(**options):
        return sf.read_quotes("example:workshop", **options)

    recipes = {
        "case": lambda: sf.solve(sf.read_quotes("example:case"), gamma=1.5),
        "workshop": lambda: sf.solve(workshop(rules="example:workshop")),
        "safe": lambda: sf.solve(workshop(), service_level=0.95, distribution="beta"),
        "parallel": lambda: sf.solve(workshop(time_model="parallel")),
        "hostile": lambda: sf.solve(hostile_instance()),
        "detailed": lambda: sf.solve(detailed_instance(), partial=True),
        "three": lambda: sf.solve(criteria_instance("cost", "time", CARBON), gamma=0),
        "carbon": lambda: sf.solve(criteria_instance("cost", CARBON), gamma=0),
        "impossible": lambda: sf.solve(workshop(), gamma=4, deviation=90),
    }

    def stored(name):
        path = folder / f"{name}.json"
        if not path.exists():
            sf.save_result(recipes[name](), path)
        return path

    return stored


# Not for the session: Playwright keeps an event loop running, which other tests must not find.
@pytest.fixture(scope="module")
def browser():
    program = installed("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


@pytest.fixture
def report_page(browser, cli):  # noqa: F811
    """Writes a page and opens it. Any console message, error or request fails the test."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 800}), []

    def report_page(*arguments):
        # The last value of an option counts, so a test can still ask for the rules' costs.
        ran = cli("report --out report.html --explain-seconds 0", *arguments)
        assert ran.code == 0, ran.err
        page, address = context.new_page(), Path("report.html").resolve().as_uri()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on(
            "request", lambda request: request.url.startswith("file:") or faults.append(request.url)
        )
        page.goto(address)
        return page

    yield report_page
    context.close()
    assert faults == []


@pytest.fixture
def assert_as_picked(cli):  # noqa: F811
    def check(page, result, choice):
        picked = cli(f"pick {choice} --out picked.csv --format json", result).json
        orders = {
            (order["component"].replace("\n", "\\n"), order["supplier"]): order["quantity"]
            for order in picked["orders"]
        }
        assert figure(page, "number") == picked["point"]
        assert float(figure(page, "cost")) == picked["cost"]
        assert float(figure(page, "time")) == picked["time"]
        assert orders_by_component(page) == orders_by_line(page) == orders
        assert sum(number(row["Cost"]) for row in table(page, "suppliers")) == figure(page, "cost")
        assert number(table(page, "lines", "tfoot")[-1]["= Cost"]) == figure(page, "cost")
        with page.expect_download() as download:
            page.click("#download")
        assert Path(download.value.path()).read_bytes() == Path("picked.csv").read_bytes()

    return check
