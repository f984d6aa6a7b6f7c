"""The page in headless Chromium. The `visit` fixture fails on any script error or request."""

import json
import re

import pytest

from helpers.support import ROOT, WITNESSES
from maxref import Problem, read_problem
from maxref.model import notation
from maxref_checks.explanation import explain, html_page, overview, why_not

B7 = WITNESSES["B7"]["clauses"]
CHAIN = [[1, 2], [-1, 3], [-2, 4]]
RESOLVE = {"rule": "resolve", "remove": [[1, 2], [-1, 3]], "add": [[2, 3]], "gain": 1}
MARKUP = '</script><!--<b id="made">{{ 7*7 }}</b>&amp;"\''


@pytest.fixture(scope="module")
def b7():
    return explain(B7)


def selected(page):
    return page.inner_text(".row[aria-selected=true] .number")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return selected(page)


def go_to(page, number):
    return press(page, "g", *str(number), "Enter")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def names(page, selector):
    return page.locator(f"{selector} .name").evaluate_all("all => all.map(n => n.dataset.name)")


def test_the_page_refers_to_nothing_outside_itself(b7):
    page = html_page(b7)
    assert "default-src 'none'" in page
    assert {link[0] for link in re.findall(r'(?:href|src)="([^"]+)', page)} == {"#", "d"}
    assert not re.search(r"https?:|url\(|@import", page)


@pytest.mark.slow
def test_it_opens_at_the_first_rule_with_counts_and_bounds(visit, b7):
    page = visit(b7)
    assert selected(page) == str(b7.first.number)
    assert "Lemma 4.7: the vector is no worse than (3,2)." in page.inner_text("#detail")
    assert "Z3 and PySAT each confirmed" in page.inner_text(".check")
    counts = zip(texts(page, "#counts bdi"), map(int, texts(page, "#counts span")), strict=True)
    assert dict(counts) == b7.counts
    assert [text.split()[2:] for text in texts(page, "#decisions li")] == [
        [str(d.first_k), d.answer, str(d.leaves), "/", overview.bound(d.first_k)]
        for d in b7.decisions
    ]
    press(page, "Home")
    assert [text.split()[0] for text in texts(page, ".miss h4")][-2:] == ["B5", "B6"]


@pytest.mark.slow
def test_the_difference_marks_what_the_rule_matched(visit):
    page = visit(explain([[1, 2, 4], [-1, 3], [-2, -3, -4], [-2, -3, -4], [2, 3, 4]], k=0))
    assert selected(page) == "0"
    assert texts(page, ".before .clause") == ["(x1 x2 x4)", "(¬x1 x3)"]
    assert texts(page, ".before mark") == ["x1", "¬x1"]
    assert names(page, ".before") == ["x", "C₁", "¬x", "C₂"]
    assert texts(page, ".after .clause") == ["(x2 x4 x3)"]
    assert names(page, ".after") == ["C₁", "C₂"]


@pytest.mark.slow
def test_the_tree_by_keyboard_and_mouse(visit, b7):
    page, first = visit(b7), b7.first.number
    assert press(page, "ArrowRight") == str(first + 1)
    assert press(page, "ArrowLeft", "ArrowLeft") == str(first)
    assert page.get_attribute(f"#row-{first + 1}", "aria-expanded") == "false"
    assert page.locator(f"#row-{first + 2}").count() == 0
    assert go_to(page, first + 2) == str(first + 2)
    assert press(page, "k", "ArrowUp", "j") == str(first + 1)
    assert press(page, "End") == str(len(b7.steps))
    page.click("#collapse")
    assert texts(page, ".row .tag") == ["Input", *["Decision"] * len(b7.decisions), "Answer"]
    page.click("#row-1 .twisty")
    page.click("#row-2")
    assert page.inner_text("#detail h2 .tag") == "K1"
    page.click("#detail nav a")
    assert selected(page) == "1"
    go_to(page, 999)
    assert page.inner_text("#status") == "No step 999 is shown here"
    press(page, "Escape", "?")
    assert page.is_visible("#keys")


@pytest.mark.slow
def test_the_filter_shows_one_rule_and_gives_the_tree_back(visit, b7):
    page = visit(b7)
    numbers = [str(entry.number) for entry in b7.steps if entry.rule == "R4"]
    page.click("#counts button:has-text('R4')")
    assert texts(page, ".row .number") == numbers
    assert texts(page, "#counts [aria-pressed=true] bdi") == ["R4"]
    assert press(page, "ArrowDown", "Escape") == numbers[1]
    assert len(set(texts(page, ".row .tag"))) > 1
    assert (press(page, "n"), press(page, "p", "p")) == (numbers[2], numbers[0])
    press(page, "/", "ArrowDown", "Enter")
    assert texts(page, ".row .tag") == ["K1"]


@pytest.mark.slow
def test_every_kind_of_step_is_drawn_with_its_whole_formula(visit, runs_with_every_bounding_rule):
    drawn = set()
    for run in runs_with_every_bounding_rule:
        kinds = {(type(e.event), e.rule, bool(e.changes)): e.number for e in run.steps}
        page = visit(run, "#step-1")
        press(page, "f")
        for number in sorted(kinds[kind] for kind in kinds.keys() - drawn):
            assert go_to(page, number) == str(number)
            formula = run.formula_at(number).items()
            expected = [notation.clause(clause, weight) for clause, weight in formula]
            assert as_sets(texts(page, ".whole .clause")) == as_sets(expected)
        drawn |= kinds.keys()


def as_sets(clauses):
    return sorted(sorted(re.findall(r"¬?x\d+|×\d+", clause)) for clause in clauses)


@pytest.mark.slow
def test_an_unsound_trace_opens_at_the_bad_step_with_the_evidence(visit, trace_of):
    bad = {"rule": "drop", "remove": [[-2, 4]], "gain": 0}
    trace = trace_of(*[{"gain": 0}] * 60, RESOLVE, bad)
    page = visit(explain(CHAIN, trace=trace))
    assert selected(page) == "62"
    assert "drop claims gain 0" in page.inner_text(".cause")
    assert texts(page, ".evidence .clause") == ["(x2 x3)", "(¬x2 x4)", "(x2 x3)"]
    assert [re.search(r"optimum \d", h)[0][-1] for h in texts(page, ".evidence h4")] == ["2", "1"]
    assert "confirmed" not in page.inner_text(".check")
    assert press(page, "Home", "b") == "62"
    page = visit(explain(CHAIN, trace=trace, limit=3))
    assert press(page, "f") == "62"
    assert "beyond the limit" in page.locator(".whole p").inner_text()


@pytest.mark.slow
def test_a_why_not_question_opens_at_its_step(visit, b7):
    page = visit(b7, why_not=why_not(B7, "R7", at=5))
    assert selected(page) == "5"
    assert "Why does R7 (Lemma 3.2) not apply at step 5?" in page.inner_text(".asked")
    assert "contains an (i,1)-literal" in texts(page, ".asked .fails")[0]


@pytest.mark.slow
def test_names_and_labels_stay_text(visit, trace_of):
    labels = [MARKUP, "__proto__", ""]
    records = [{"rule": label, "gain": 0, "matched": {MARKUP: 1}} for label in labels]
    run = explain(CHAIN, trace=trace_of(*records, records[0] | {"gain": 1}))
    page = visit(run, title=MARKUP, trace=MARKUP)
    assert page.inner_text("h1") == page.inner_text("#trace-name") == MARKUP
    assert page.title().startswith(MARKUP)
    assert MARKUP in page.inner_text(".cause")
    assert texts(page, ".row .tag")[-4:] == [*labels, MARKUP]
    for place, label in enumerate(sorted(labels)):
        page.locator("#counts button").nth(place).click()
        assert set(texts(page, ".row .tag")) == {label}
        assert page.inner_text(".matched bdi") == MARKUP
        assert page.locator("#made").count() == 0


@pytest.mark.slow
def test_large_weights_and_variables_are_exact(visit):
    weight, x = 2**63 - 1, 2_000_000_000
    page = visit(explain(Problem.of([[x], [-x]], [weight, weight - 2]), k=weight + 1))
    assert texts(page, ".before .weight") == [f"×{weight - 2}"] * 2
    assert f"gain {weight - 2}" in page.inner_text("#detail h2")
    assert str(weight + 1) in page.inner_text("#decisions")
    press(page, "f")
    assert set(texts(page, ".whole .clause")) == {f"(x{x})×{weight}", f"(¬x{x})×{weight - 2}"}


@pytest.mark.slow
def test_light_and_dark_and_a_narrow_screen(visit, b7):
    def is_dark():
        colour = page.evaluate("getComputedStyle(document.body).backgroundColor")
        return max(map(int, re.findall(r"\d+", colour))) < 128

    page = visit(b7, title="long" * 50)
    assert not is_dark()
    page.emulate_media(color_scheme="dark")
    assert is_dark()
    press(page, "t")
    assert not is_dark()
    page.set_viewport_size({"width": 360, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.slow
def test_ten_thousand_levels_cost_only_the_rows_in_sight(visit, trace_of):
    n = 5_000  # A branching and its branch are a level each.
    records = [{"goal": n}]
    for x in range(1, n + 1):
        branches = [{"assign": [x], "gain": 1}, {"assign": [-x], "gain": 0}]
        records += [{"rule": "split", "branches": branches}, {"enter": 1}]
    records += [{"solution": [*range(1, n + 1)], "value": n}, {"answer": "yes", "k": n}]
    page = visit(explain([[x] for x in range(1, n + 1)], trace=trace_of(*records)), "#step-10000")
    assert press(page, "f", "j", "j", "k", "k") == "10000"
    assert page.get_attribute("#row-10000", "aria-level") == "10000"
    assert texts(page, ".whole .clause") == ["(x5000)"]
    tag, tree = (page.locator(s).bounding_box() for s in ("#row-10000 .tag", "#tree"))
    assert tag["x"] + tag["width"] < tree["x"] + tree["width"]
    assert tree["y"] <= tag["y"] <= tree["y"] + tree["height"]
    page.click("#collapse")
    assert go_to(page, 9000) == "9000"
    page.click(".whole .more")
    assert page.locator(".whole .clause").count() == 300
    page.select_option("#filter", label="split")
    assert "Steps of this rule: 5000" in page.inner_text("#status")
    page.locator("#tree").evaluate("tree => { tree.scrollTop = 0; }")
    page.wait_for_selector("#row-2")
    assert page.locator(".row").count() < 40


@pytest.mark.slow
def test_a_core_guided_run_shows_its_bounds_closing(visit):
    run = explain(read_problem(ROOT / "examples" / "petersen.wcnf"), method="cores")
    page = visit(run)
    assert (selected(page), page.locator("#decisions").count()) == ("1", 0)
    assert texts(page, "#bounds tr:last-child td")[1:] == ["3", "3"]
    ends = "paths => paths.map(p => Math.round(p.getPointAtLength(p.getTotalLength()).y))"
    lower, upper = page.locator("#curves path").evaluate_all(ends)
    assert lower == upper
    core = next(entry for entry in run.steps if entry.rule == "core")
    page.click(f"#bounds a[href='#step-{core.number}']")
    assert "cost ≥ 1" in page.inner_text("#detail h2")
    assert ") is false" in page.inner_text(".facts")
    press(page, "Home")
    assert "first rule" not in page.inner_text("#detail")


@pytest.mark.slow
def test_given_rules_are_stated_and_hard_clauses_marked(visit, tmp_path):
    rule = tmp_path / "mine.toml"
    shortening = 'before = ["hard: x", "w: -x A"]\nafter = ["hard: x", "w: A"]\ncost = 0\n'
    rule.write_text(f"name = {json.dumps(MARKUP)}\nsource = {json.dumps(MARKUP)}\n{shortening}")
    problem = Problem.of([[-1, 2]], [3], [[1]])
    asked = why_not(problem, "maxsatz-3", rules=[rule], at=1)
    page = visit(explain(problem, rules=[rule]), why_not=asked)
    assert texts(page, ".after .clause") == ["(x1)×∞", "(x2)×3"]
    assert MARKUP in page.inner_text("blockquote")
    assert MARKUP in page.inner_text(".asked")
    press(page, "f")
    assert texts(page, ".whole .clause") == ["(x1)×∞", "(¬x1 x2)×3"]
    assert page.locator("#made").count() == 0
