import json
import os
import shutil
from random import Random

import pytest

from maxref.engine.search import Search
from maxref.model.events import Solved
from maxref.model.problem import Problem
from maxref_checks.explanation import explain, html_page
from maxref_checks.explanation.entries import label_of

BOUNDING_EVENTS = {
    *("local search", "truth table", "hard units", "lower bound", "hard resolution", "component"),
    "a component that falls short",
}
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def _two_part_problem(rng):
    def part(variables, size):
        picked = [rng.sample(variables, rng.choice((2, 3, 3))) for _ in range(size)]
        return [[rng.choice((x, -x)) for x in xs] for xs in picked]

    large, small = part(range(1, 16), 60), part(range(21, 27), 30)
    hard = [[40, 1, 2], [40, 3, 4], [-40, 5, 6], [-40, 7, 8]]
    return Problem.of(large + small, hard=hard)


@pytest.fixture(scope="session")
def runs_with_every_bounding_rule():
    """A few explanations that between them contain each bounding rule."""
    missing, runs = set(BOUNDING_EVENTS), []
    for seed in range(300):
        problem = _two_part_problem(Random(seed))
        events = list(Search(problem))
        kinds = set(map(label_of, events))
        kinds |= {"a component that falls short"} if Solved(None) in events else set()
        if missing & kinds:
            missing -= kinds
            runs.append(explain(problem, cuts=True))
        if not missing:
            return runs
    pytest.fail(f"no run reached {missing}")


@pytest.fixture
def trace_of(tmp_path):
    def write(*records, **header):
        lines = [{"format": "maxref-trace", "version": 1, **header}, *records]
        path = tmp_path / "trace.jsonl"
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        return path

    return write


@pytest.fixture(scope="module")
def browser():
    """Not for the session: Playwright's event loop would stay in the way of other tests."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        chromium = None
    if chromium is None:
        give_up = pytest.fail if os.environ.get("MAXREF_REQUIRE_BROWSER") else pytest.skip
        give_up("needs Playwright, and chromium on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        # Without chromium_sandbox, Playwright passes --no-sandbox, which only root needs.
        launched = playwright.chromium.launch(
            executable_path=chromium, args=CHROMIUM_FLAGS, chromium_sandbox=not as_root
        )
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens an explanation's page offline. A script error or a request fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1300, "height": 800})
    page, problems, paths = context.new_page(), [], []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda r: r.is_navigation_request() or problems.append(r.url))

    def open_page(explanation, fragment="", **options):
        paths.append(tmp_path / f"page-{len(paths)}.html")
        paths[-1].write_text(html_page(explanation, **options), encoding="utf-8")
        page.goto(paths[-1].as_uri() + fragment)
        return page

    yield open_page
    context.close()
    assert problems == []
