"""The HTML report, in Chromium."""

import pytest
from selenium.webdriver import Keys

from byheart.analyzer.findings import Findings, FunctionFindings, Verdict
from byheart.report.page import render_page
from byheart.report.usage import TrieNode, Usage
from tests.analysis.fixtures import SHOP, findings_of
from tests.report.browser import chromium, open_page, wait_until


class Page:
    def __init__(self, driver, path):
        self.driver, self.path = driver, path

    def show(self, findings, usage=None):
        self.path.write_text(render_page(findings, usage or {}), encoding="utf-8")
        open_page(self.driver, self.path)

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
        return self.driver.execute_script(script, selector)

    def click(self, selector, text):
        self.all(selector)[[text in found for found in self.texts(selector)].index(True)].click()

    def wait_for_detail(self, title):
        wait_until(self.driver, lambda: self.texts("#detail h2") == [title])


@pytest.fixture(scope="module")
def driver():
    with chromium() as started:
        yield started


@pytest.fixture
def page(driver, tmp_path):
    yield Page(driver, tmp_path / "report.html")
    # Script errors and anything that the page tried to load would both be logged.
    assert driver.get_log("browser") == []


def test_search_select_and_follow_calls(page):
    page.show(findings_of(SHOP))
    page.all("#search")[0].send_keys("CART report")
    assert page.texts("#count") == ["1 function"]
    page.click("#rows .row", "report")
    page.wait_for_detail("report")
    assert page.texts("#detail .chain li") == ["shop.cart.receipt", "shop.prices.stamp", "time.time"]
    assert "on some paths it reads the clock" in page.texts("#detail .verdict")[0]
    page.click("#detail .graph g", "prices.tax")
    page.wait_for_detail("tax")
    assert "shop.prices:RATES[]" in page.texts("#detail .paths li")
    page.driver.back()
    page.wait_for_detail("report")


def test_verdicts_and_packages_filter_the_table(page):
    findings = findings_of(SHOP)
    page.show(findings)
    assert page.texts("#verdicts b") == [str(findings.count_verdicts()[verdict]) for verdict in Verdict]
    page.click("#verdicts button", "refused")
    assert set(page.texts("#rows .dot")) == {"refused"}
    page.click("#tiles button", "cart")
    assert page.texts("#crumbs button") == ["shop", "cart"]
    assert page.texts("#rows .row > :first-child") == ["receiptshop.cart"]


def test_tiles_are_in_proportion(page):
    names = [
        f"{module}:f{index}" for module, size in (("a", 60), ("b", 30), ("c", 10)) for index in range(size)
    ]
    page.show(Findings("x", "python", {n: FunctionFindings(n, Verdict.CHEAP, "it is") for n in names}))
    areas = [tile.rect["width"] * tile.rect["height"] for tile in page.all("#tiles .tile")]
    assert [area / sum(areas) for area in areas] == pytest.approx([0.6, 0.3, 0.1], abs=0.01)


def test_statistics(page):
    trie = TrieNode(
        "read", "arg0[]", (("3", TrieNode("result", "1.5", hits=7)), ("4", TrieNode("refused", "no")))
    )
    usage = {
        "shop.prices:total": Usage(10, 7, 2_500_000, {}, {"arg0[]": 3}, trie),
        "shop.cart:report": Usage(20, 1, 900, {}, {}, None),
    }
    page.show(findings_of(SHOP), usage)
    page.wait_for_detail("total")
    assert page.texts("#rows .row > :last-child")[:3] == ["2.5 ms", "900 ns", ""]
    assert page.texts("#detail .trie code") == ["read arg0[]", "result 1.5", "refused no"]
    assert page.texts("#detail .tally li") == ["arg0[]3"]
    page.click("#columns button", "Calls")
    assert page.texts("#rows .row")[0].startswith("report")
    page.all("#measure")[0].send_keys("Size by time")
    assert page.all("#tiles .tile")[0].get_attribute("title").startswith("prices: 2.5 ms")


def test_a_hundred_thousand_methods(page):
    names = [f"Lp{index % 40}/q{index % 7}/C{index % 9000};->m{index}(I)V" for index in range(100_000)]
    functions = {n: FunctionFindings(n, Verdict.CHEAP, "it is", cost=-at) for at, n in enumerate(names)}
    page.show(Findings("large.apk", "dex", functions))
    assert page.texts("#count") == ["100,000 methods"]
    assert len(page.all("*")) < 2000
    page.driver.execute_script("document.getElementById('viewport').scrollTop = 1e9")
    wait_until(page.driver, lambda: page.texts("#rows .row")[-1].startswith("m99999(int)"))
    page.all("#search")[0].send_keys("m5432")
    assert page.texts("#count") == ["11 methods"]
    page.all("#viewport")[0].send_keys(Keys.DOWN)
    page.wait_for_detail("m5432(int)")


def test_the_programs_text_stays_text(page):
    text = "</script><img src=x onerror=alert(1)>$data\ud800"
    name = f"{text}:{text}"
    page.show(Findings(text, "python", {name: FunctionFindings(name, Verdict.REFUSED, text, reads=(text,))}))
    assert page.all("img") == []
    assert page.texts("h1") == [text.replace("\ud800", "?")]
    assert (
        page.driver.execute_script("return document.querySelector('.paths').textContent.slice(0, -1)")
        == text[:-1]
    )


def test_an_empty_program(page):
    page.show(Findings("empty", "python", {}))
    assert page.texts("#count") == ["0 functions"]
