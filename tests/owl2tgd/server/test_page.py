"""The page in headless Chromium. Every test also fails on a script's error, or on a request to anywhere else."""

import json
import re
import shutil
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from tests.conftest import require
from tests.owl2tgd.server.serving import PREFIX, SLOW, TEACHERS, serving
from tests.servers import wait_until

pytestmark = pytest.mark.xdist_group("chromium")

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
HOSTILE = "<img src=x onerror=window.hacked=1></td></svg><script>window.hacked=1</script>&amp;"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program and find_spec("playwright"), "Chromium or Playwright is missing")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@contextmanager
def visiting(browser, server, width=1200):
    faults = []
    with browser.new_context(viewport={"width": width, "height": 700}) as context:
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "status of" in message.text or faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(server.url) or faults.append(request.url))
        page.goto(server.url)
        page.wait_for_selector("#title:not(:empty)")
        yield page
    assert faults == []


@pytest.fixture
def page(browser, server):
    with visiting(browser, server) as opened:
        yield opened


def run(page, query):
    page.fill("#query", query)
    page.click("#run")
    page.wait_for_selector("#stop", state="hidden")


def rows(page):
    return [" ".join(text.split()) for text in page.locator("#answers tbody tr").all_inner_texts()]


def focused(page):
    return page.evaluate("document.activeElement.ariaLabel || document.activeElement.textContent")


def tab_to(page, name, key="Tab"):
    for _ in range(25):
        page.keyboard.press(key)
        if focused(page) == name:
            return
    pytest.fail(f"the keyboard does not reach {name}")


def test_the_first_query_has_answers(page):
    run(page, page.input_value("#query"))
    assert rows(page) == [":databases inferred Why?", ":logic inferred Why?"]


def test_from_an_answer_to_its_proof_and_picture(page):
    run(page, PREFIX + "SELECT ?x { ?x :teaches ?c }")
    assert rows(page) == [":ann inferred Why?", ":bob Why?", ":cleo inferred Why?", ":dara inferred Why?"]
    assert page.inner_text("#answers .summary") == "4 answers, 3 inferred"
    page.click("td:text-is(':dara')")
    assert page.inner_text(".proof h2") == "?x = :dara is an answer"
    assert page.inner_text(".tree .fact code") == ":dara :heads :mathematics"
    assert "that :dara teaches" in page.text_content(".picture .implied title")
    assert ":Professor SubClassOf :teaches some :Course" in " ".join(page.locator(".label").all_text_contents())
    with page.expect_download() as download:
        page.click("text=Download CSV")
    assert len(download.value.path().read_text().split()) == 5


def test_no_two_boxes_of_a_picture_overlap(page):
    run(
        page,
        PREFIX + "ASK { :finn :attends ?a, ?b . ?a :taughtBy ?t ; :credits 4 . ?t :teaches ?a . :bob :teaches ?b }",
    )
    page.click("text=Why?")
    page.wait_for_selector(".picture")
    boxes = [box.bounding_box() for box in page.locator(".picture rect").all()]

    def meet(one, other):
        sides = (("x", "width"), ("y", "height"))
        return all(a[at] < b[at] + b[size] for a, b in ((one, other), (other, one)) for at, size in sides)

    assert len(boxes) > 10 and all(sum(meet(one, other) for other in boxes) == 1 for one in boxes)


def test_by_keyboard_alone(page):
    keys = page.keyboard
    keys.press("ControlOrMeta+a")
    keys.insert_text(TEACHERS)
    keys.press("Control+Enter")
    page.wait_for_selector("#answers table")
    tab_to(page, "Why :dara?")
    keys.press("Enter")
    page.wait_for_selector(".picture")
    assert focused(page) == "Explanation"
    keys.press("Escape")
    assert focused(page) == "Why :dara?" and page.is_hidden(".proof")

    tab_to(page, "Is an answer missing?")
    for key in ("Enter", "Tab", *":finn", "Enter"):
        keys.press(key)
    assert page.inner_text(".proof h2") == "?x = :finn is not an answer"
    assert ":finn :teaches ?c" in page.inner_text(".proof .unmatched")

    tab_to(page, "Answers", "Shift+Tab")
    for panel, expected in (("datalog", "answer(X) :-"), ("sql", "SELECT"), ("sparql", ":Professor")):
        keys.press("ArrowRight")
        assert expected in page.inner_text(f"#{panel} .code") and page.is_visible(f"#{panel}")
    keys.press("End")
    assert re.match(r"\d+ axioms: \d+ used", page.inner_text("#about > .summary"))
    tab_to(page, "Check the data and the classes")
    keys.press("Space")
    assert page.inner_text("#findings .summary").startswith("Consistent.")


def test_switching_to_the_stated_triples(page):
    run(page, "SELECT ?x { ?x a :Professor }")
    assert len(rows(page)) == 2
    page.get_by_label("Stated triples only").check()
    page.wait_for_selector("#stop", state="hidden")
    assert [":ann" in row for row in rows(page)] == [True]


def test_errors_and_warnings(page):
    run(page, "SELECT ?x {\n  ?x a ! }")
    assert page.inner_text("[role=alert] p").startswith("query:2:8:") and page.inner_text("[role=alert] mark") == "!"
    run(page, PREFIX + "SELECT ?x { ?x a :Proffesor }")
    assert "did you mean :Professor?" in page.inner_text("#answers .warning")
    assert page.inner_text("#answers .summary") == "0 answers" and not page.locator("[role=alert]").count()


def test_a_long_table_says_what_it_leaves_out(page):
    run(page, f"SELECT * {{ VALUES ?n {{ {' '.join(map(str, range(1001)))} }} }}")
    assert page.inner_text("#answers .summary").startswith("1,001 answers")
    assert page.locator("#answers tbody tr").count() == 1000 and "shows the first 1,000" in page.inner_text("#answers")


def test_stop_cancels_the_query(browser, university):
    with serving(*university, "--timeout", 600) as server, visiting(browser, server) as page:
        page.fill("#query", SLOW["operators"])
        page.click("#run")
        server.work(0.5)
        page.keyboard.press("Escape")
        page.wait_for_selector("#answers >> text=Stopped.")
        wait_until(server.is_idle)


def test_a_narrow_window(browser, server):
    def overflow():
        return page.evaluate("document.documentElement.scrollWidth - innerWidth")

    with visiting(browser, server, width=320) as page:
        run(page, f"SELECT * {{ ?x ?p ?y . ?y ?q ?z BIND('{'w' * 300}' AS ?long) }}")
        why = page.get_by_text("Why?").first
        assert why.bounding_box()["x"] + why.bounding_box()["width"] <= 320
        why.click()
        page.wait_for_selector(".picture")
        assert 0 <= page.locator(".proof h2").bounding_box()["y"] < 700 and overflow() == 0
        for name in ("datalog", "sql", "sparql", "about"):
            page.click(f"#{name}-tab")
            page.wait_for_selector(f"#{name} .scrolling")
            assert overflow() == 0, name


def test_hostile_labels_and_literals_stay_text(browser, tmp_path):
    ontology, quoted = tmp_path / "<b>&amp;.ttl", json.dumps(HOSTILE)
    ontology.write_text(
        PREFIX + "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
        f":says rdfs:subPropertyOf :means ; rdfs:label {quoted} . <javascript:window.hacked=1> :says {quoted} ."
    )
    with serving(ontology) as server, visiting(browser, server) as page:
        assert page.inner_text("#title") == ontology.name
        run(page, PREFIX + f"SELECT ?x ?y {{ ?x :means ?y, {quoted} }}")
        assert rows(page) == [f"<javascript:window.hacked=1> {quoted} inferred Why?"]
        page.click("text=Why?")
        assert HOSTILE in page.text_content(".tree") and HOSTILE in page.text_content(".picture .literal title")
        for name in ("datalog", "sql", "sparql", "about"):
            page.click(f"#{name}-tab")
            assert HOSTILE in page.inner_text(f"#{name} .scrolling")
        assert page.locator("main :is(img, script, a, b)").count() == 0
        run(page, f"SELECT {quoted}")
        assert HOSTILE[:60] in page.inner_text("[role=alert]")
        assert page.locator("main :is(img, script, a, b)").count() == 0 and page.evaluate("window.hacked") is None
