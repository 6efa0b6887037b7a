"""The built site, read as files and in headless Chromium."""

import re
import shutil
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools import ROOT
from tools.browser import DESKTOP, PHONE, open_page
from tools.preview import UNFOLD

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]
CHAPTER = "book/theorems/v_interval.html"
RAW = re.compile(
    r"\{(eval|ref|eq|cite\S*|doc|numref)\}|:::|```|\]\(#|np\.float|\\[a-z]{3,}|\*\*[A-Z]"
)


@cache
def parsed(path):
    return BeautifulSoup(path.read_bytes(), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere_and_pictures_are_described(site, name):
    path = site / f"{name}.html"
    broken = []
    for tag in parsed(path).select("[href], [src]"):
        link = urlsplit(tag.get("href") or tag.get("src") or "")
        if link.scheme:
            assert tag.name == "a", f"{tag} would make an outside request"
            continue
        target = (path.parent / unquote(link.path)).resolve() if link.path else path
        inside = target.is_relative_to(site.resolve()) and target.is_file()
        if not inside or (link.fragment and unquote(link.fragment) not in anchors(target)):
            broken.append(link.geturl())
    assert broken == []
    for image in parsed(path).select("article img"):
        assert len(image["alt"].split()) >= 5


def test_every_result_of_the_paper_has_its_label_and_its_number(site):
    expected = {"cor-3-1": "Corollary 3.1"}
    expected |= {f"lem-a-{k}": f"Lemma A.{k}" for k in range(1, 6)}
    for number in ("3.1", "3.2", "3.3", "3.4", "4.1", "4.2", "4.3"):
        expected[f"thm-{number.replace('.', '-')}"] = f"Theorem {number}"
    found = {
        box.get("id"): box.select_one(".admonition-title").text.partition(" (")[0]
        for name in PAGES
        for box in parsed(site / f"{name}.html").select(".theorem")
    }
    assert {label: found.get(label) for label in expected} == expected


def captions(site, name):
    return [tag.text for tag in parsed(site / f"{name}.html").select(".book-caption")]


@pytest.mark.parametrize("name", PAGES[1:])
def test_figures_and_tables_are_numbered_in_order_and_have_anchors(site, name):
    path = site / f"{name}.html"
    page = parsed(path)
    (chapter,) = (tag.text.strip(". ") for tag in page.select("article .section-number"))
    things = {
        "Figure": page.select("article img"),
        "Table": page.select("article table.table:not(.theorem table)"),
    }
    for kind, found in things.items():
        places = range(1, len(found) + 1)
        labels = [text.split()[:2] for text in captions(site, name) if text.startswith(kind)]
        assert labels == [[kind, f"{chapter}.{place}."] for place in places]
        assert {f"{kind}-{chapter}-{place}".lower() for place in places} <= anchors(path)


def test_a_caption_names_each_figure_and_table_of_the_paper(site):
    every = [text for name in PAGES for text in captions(site, name)]
    named = set(re.findall(r"paper’s ((?:Figure|Table) \d)", " ".join(every)))
    expected = {f"{kind} {number}" for kind in ("Figure", "Table") for number in range(1, 6)}
    notices = parsed(site / "book/replication/led_readings.html").select("strong")
    if any("made without the raw readings" in notice.get_text() for notice in notices):
        expected.remove("Figure 5")  # it draws those readings
    assert named == expected


def test_a_link_to_a_figure_brings_the_picture_into_view(browser, served_site, site):
    anchor = parsed(site / CHAPTER).select("[id^=figure-]")[-1]["id"]
    with browser.new_page(viewport=DESKTOP) as page:
        open_page(page, served_site + CHAPTER)
        page.locator(f".book-caption a[href='#{anchor}']").click()
        expect(page.locator(f"#{anchor} ~ * img, #{anchor} ~ img")).to_be_in_viewport(ratio=1)


def watched(browser, viewport, home):
    """A page, and a list that collects its script errors and its failed or outside requests."""
    page, trouble = browser.new_page(viewport=viewport), []
    page.on("pageerror", lambda error: trouble.append(error.message))
    page.on("requestfailed", lambda request: trouble.append(request.url))
    page.on("response", lambda reply: reply.status >= 400 and trouble.append(reply.url))
    page.route(lambda url: not url.startswith(home), lambda route: route.abort())
    return page, trouble


@pytest.mark.parametrize("name", PAGES)
def test_a_page_reads_well_on_a_phone(browser, served_site, name):
    page, trouble = watched(browser, PHONE, served_site)
    page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
    with page:
        open_page(page, f"{served_site}{name}.html")
        page.evaluate(UNFOLD)
        assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
        assert page.locator("mjx-merror, mjx-mtext[style*=red], .problematic").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        page.evaluate(
            "document.querySelectorAll('pre, code, .math, .sig').forEach(e => e.remove())"
        )
        text = page.locator("article").first.text_content()
    assert [text[max(m.start() - 30, 0) : m.end() + 30] for m in RAW.finditer(text)] == []
    assert trouble == []


def test_a_copy_works_from_a_file_with_search(browser, site, tmp_path):
    home = shutil.copytree(site, tmp_path / "a copy").as_uri()
    page, trouble = watched(browser, DESKTOP, home)
    with page:
        page.goto(f"{home}/index.html")
        page.wait_for_url("**/book/index.html")
        page.wait_for_load_state()
        trouble.clear()  # the redirect abandons its own requests
        open_page(page, f"{home}/{CHAPTER}")
        assert page.locator("mjx-container").count() > 10
        # A file may not be preloaded, so the theme's icon fonts fail once and then load.
        assert [failure for failure in trouble if "/fontawesome/" not in failure] == []
        assert page.evaluate("document.fonts.load('900 1em FontAwesome').then(f => f.length)")
        page.goto(f"{home}/search.html?q=destructive")
        expect(page.locator("#search-results a[href*=v_interval]").first).to_be_visible()


def test_search_finds_a_chapter(browser, served_site):
    with browser.new_page(viewport=DESKTOP) as page:
        open_page(page, served_site + "book/index.html")
        page.locator(".search-button__button:visible").click()
        page.keyboard.type("destructive\n")
        page.locator("#search-results a[href*=v_interval]").first.click()
        page.wait_for_url("**/v_interval.html*")


def test_the_menu_opens_on_a_phone(browser, served_site):
    with browser.new_page(viewport=PHONE) as page:
        open_page(page, served_site + CHAPTER)
        link = page.locator(".bd-sidebar-primary a[href*=gamma_process]")
        expect(link).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").click()
        link.click()
        page.wait_for_url("**/gamma_process.html")


@pytest.mark.parametrize("kind", ["solution", "proof"])
def test_a_folded_box_opens(browser, served_site, kind):
    with browser.new_page(viewport=DESKTOP) as page:
        open_page(page, served_site + "book/theorems/periodic_budget.html")
        box = page.locator(f".{kind}.dropdown").first
        folded = box.bounding_box()["height"]
        assert folded < 70
        box.locator("button.toggle-button").first.click()
        expect(box).not_to_have_class(re.compile("toggle-hidden"))
        page.wait_for_function(
            "([box, folded]) => box.offsetHeight > folded + 30", arg=[box.element_handle(), folded]
        )
