import re

import pytest
from playwright.sync_api import expect

import pvnb

expect.set_options(timeout=90_000)
pytestmark = pytest.mark.slow


@pytest.fixture
def open_notebook(browser, jupyterlab, tmp_path):
    with jupyterlab(tmp_path) as (address, token), browser.new_page(viewport={"width": 1366, "height": 900}) as page:

        def run_all(name):
            page.goto(f"{address}/lab/tree/{name}.ipynb?token={token}")
            expect(page.get_by_text("(ipykernel) | Idle")).to_be_visible()
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.get_by_text("Run All Cells", exact=True).click()
            return page

        yield run_all


def test_dragging_changes_picture_and_numbers(open_notebook, make_notebook):
    cell = "import pvnb\nfrom pvnb import display\npanel = display.model_panel(pvnb.load_curve('rtc_france'))\npanel"
    make_notebook("notebooks/drag", cell)
    page = open_notebook("drag")
    numbers, picture = page.locator(".widget-html-content", has_text="Pmp"), page.locator("img.widget-image")
    expect(numbers).to_contain_text("7.7301e-04")
    before = picture.screenshot()

    track = page.locator(".widget-slider", has_text="Rs (").locator(".noUi-base")
    track.locator(".noUi-handle").hover()
    box = track.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 20, box["y"], steps=60)
    page.mouse.up()
    expect(numbers).to_contain_text(re.compile(r"Fill factor\s*0\.5"))
    assert picture.screenshot() != before

    page.get_by_role("button", name="best fit").click()
    expect(numbers).to_contain_text("7.7301e-04")
    page.wait_for_timeout(1500)  # neither a stale frame nor a slider's own rounding may follow
    assert "7.7301e-04" in numbers.inner_text() and picture.screenshot() == before


def test_uploading_a_file(open_notebook, make_notebook, rtc_file):
    make_notebook("notebooks/upload", "from pvnb import display\ndisplay.curve_panel()")
    page = open_notebook("upload")
    with page.expect_file_chooser(timeout=90_000) as chooser:
        page.get_by_role("button", name="Upload a file").click(timeout=90_000)
    chooser.value.set_files(rtc_file("mine.csv"))
    expect(page.locator(".widget-html-content", has_text="Read as")).to_contain_text("current from 'I (mA)'")


def test_readouts_follow_the_buttons(open_notebook, make_notebook):
    cell = """import pvnb
from pvnb import display
curve = pvnb.load_curve('rtc_france')
display.model_panel(curve, {f'fit {n}': pvnb.fit_curve(curve, diodes=n).model for n in (1, 2)})"""
    make_notebook("notebooks/buttons", cell)
    page = open_notebook("buttons")
    labels = {"Iph (": "photocurrent", "Rs (": "resistance_series", "Rsh (": "resistance_shunt"}
    for diodes in (2, 1, 2):
        fit = pvnb.fit_curve(pvnb.load_curve("rtc_france"), diodes=diodes)
        page.get_by_role("button", name=f"fit {diodes}").click(timeout=90_000)
        numbers = page.locator(".widget-html-content", has_text="Pmp")
        expect(numbers).to_contain_text(f"{fit.rmse:.4e}")
        page.wait_for_timeout(1000)  # for the browser to move each slider to its nearest step
        assert f"{fit.rmse:.4e}" in numbers.inner_text()
        for label, name in labels.items():
            readout = page.locator(".widget-slider", has_text=label).locator(".widget-readout")
            assert float(readout.inner_text()) == float(f"{fit.model.parameters[name]:.4g}")


def test_typing_a_datasheet_value(open_notebook, make_notebook):
    make_notebook("notebooks/form", "from pvnb import display\ndisplay.datasheet_panel('kc200gt')")
    page = open_notebook("form")
    numbers = page.locator(".widget-html-content", has_text="Pmp")
    for beta in ("-0.105", "-0.131"):
        page.get_by_label("β of Voc").fill(beta, timeout=90_000)
        page.keyboard.press("Enter")
        expect(numbers).to_contain_text(f"{beta} V/K")
        page.wait_for_timeout(1500)  # the family's slider must not fall back to its old place
        assert f"{beta} V/K" in numbers.inner_text()
