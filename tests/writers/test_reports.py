"""The pages, in a real browser."""

import os
import shutil
from dataclasses import replace

import pytest
from helpers import GROWTH, PAIR, run
from sbml_text import sbml

import steadystate

ATTACK = "</script><img src=x onerror=\"document.title='run'\"><b>$\\frac$"


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    binary, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking "
        "disable-component-update disable-sync"
    )
    for flag in flags.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


def find(parent, selector):
    return parent.find_elements("css selector", selector)


def titles(browser):
    return [heading.text for heading in find(browser, "h2")]


def first_column(section):
    return section.parent.execute_script(
        "return [...arguments[0].querySelectorAll('td:first-child')].map(c => c.textContent)", section
    )


def test_search_and_sort_with_5000_species(browser, solved, tmp_path):
    result = solved(PAIR)
    many = tuple(
        result.species[0]._replace(id=f"S{k}", concentration=10.0 ** ((k * 7 % 5000) / 100 - 25)) for k in range(5000)
    )
    steadystate.write(replace(result, species=many), tmp_path / "r.html")
    browser.get((tmp_path / "r.html").as_uri())
    section = find(browser, "section.table")[0]
    assert len(first_column(section)) == 30
    header = next(cell for cell in find(section, "th") if cell.text == "concentration")
    header.click()
    header.click()
    assert first_column(section)[0] == max(many, key=lambda item: item.concentration).id
    find(section, "input")[0].send_keys("s499")
    assert sorted(first_column(section)) == ["S499", *(f"S499{k}" for k in range(10))]
    assert all(image.get_property("naturalWidth") for image in find(browser, "img"))
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_the_answer_comes_before_the_evidence(browser, tmp_path):
    steadystate.write(steadystate.solve("example:two_site"), tmp_path / "r.html")
    browser.get((tmp_path / "r.html").as_uri())
    assert find(browser, ".verdict")[0].text == "Stable steady state, reached from the initial values."
    assert titles(browser)[:3] == ["Concentrations", "Fluxes", "Network"] and "Evidence" in titles(browser)[3:]
    assert {"concentration (nM)", "equation"} <= {cell.text for cell in find(browser, "th")}


@pytest.mark.parametrize("width", [1200, 360])
def test_no_table_is_clipped(browser, file, tmp_path, width):
    names = [f"{'a_very_long_identifier_' * 4}{k}" for k in range(12)]
    model = file("k = 1; " + "; ".join(f"species {name} = 1; R{name}: {name} -> | {name} - k/3" for name in names))
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride", {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    )
    for result in steadystate.solve(model), steadystate.scan(model, "k", [1, 2]), steadystate.control(model):
        steadystate.write(result, tmp_path / "r.html")
        browser.get((tmp_path / "r.html").as_uri())
        boxes = "[document.documentElement, ...document.querySelectorAll('.scroll')]"
        hidden = browser.execute_script(f"return {boxes}.map(box => box.scrollWidth - box.clientWidth)")
        assert len(hidden) > 1 and not any(hidden)
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_model_text_stays_text(browser, file, tmp_path):
    from html import escape

    text = (
        sbml(PAIR)
        .replace('id="A"', f'id="A" name="{escape(ATTACK)}"')
        .replace('id="model"', f'name="{escape(ATTACK)}"')
    )
    steadystate.write(steadystate.solve(file(text.replace('id="R"', f'id="{escape(ATTACK)}"'))), tmp_path / "r.html")
    browser.get((tmp_path / "r.html").as_uri())
    assert browser.title.startswith(ATTACK)
    assert find(browser, "h1")[0].text == find(browser, "tbody td")[1].text == ATTACK
    assert not find(browser, "h1 *, td *")


def test_a_failure_and_a_batch_get_their_pages(browser, file, tmp_path):
    good, bad = file(PAIR, "good.xml"), file(f"species fine = 1; {GROWTH}", "bad.xml")
    assert run("solve", bad, "--report", tmp_path / "r.html").returncode == 1
    browser.get((tmp_path / "r.html").as_uri())
    assert find(browser, ".verdict.bad")[0].text == "No steady state: something grows without bound."
    assert "lactate grows without bound" in find(browser, "p")[0].text
    assert titles(browser)[:3] == ["What went wrong", "What to try", "Time course of lactate"]
    assert first_column(find(browser, "section.table")[0]) == ["lactate", "fine"]
    run("batch", good, bad, "example:textbook", "-o", tmp_path / "out", "--report", tmp_path / "out" / "all.html")
    browser.get((tmp_path / "out" / "all.html").as_uri())
    assert "2 of 3 models" in find(browser, ".verdict")[0].text
    assert "not predictions" in find(browser, ".warning")[0].text
    assert first_column(find(browser, "section.table")[0]) == ["bad", "good", "textbook"]
