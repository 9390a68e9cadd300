"""The atlas of a varied study in a real browser: by clicks and keys on a desktop, and by touch on a phone."""

import re
from contextlib import chdir
from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from browser import DESKTOP, PHONE, atlas_in, chromium, drag, middle, number_in, on_screen, press
from helpers import snakemake, write_config

import iaobdm
from iaobdm_workflow.study import init_study

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("atlas")]

BRIEF, HOSTILE = {"search": {"patience": 5}}, '=</script><b>"x'
PROBLEMS = {
    "disk": {"f": "17*sin(u)", "prove": True, "continuation": {"to": 0.8, "search_at": []}} | BRIEF,
    "line": {
        "f": "lam*u - u^3 + h",
        "parameters": {"lam": 12, "h": 0},
        "domain": {"shape": "interval"},
        "continuation": {"parameter": "h", "to": [-8, 14], "search_at": [], "ordinate": "u(0.5)"},
        "show": {"labels": {"A": HOSTILE}},
        "phase_diagram": {"h": [0.5, 8], "lam": [4, 12]},
        "landscape": True,
    }
    | BRIEF,
    "born": {
        "f": "lam*sin(u)",
        "parameters": {"lam": 1},
        "domain": {"shape": "interval"},
        "prove": True,
        "continuation": {"parameter": "lam", "to": 5, "search_at": []},
    }
    | BRIEF,
    "box": {"f": "1 - u", "domain": {"shape": "rectangle", "x": [0, 2], "y": [0, 1]}, "prove": True} | BRIEF,
    "coarse": {"f": "u^20", "max_energy": 2.5, "max_resolution": [16, 16], "continuation": False} | BRIEF,
    "none": {"f": "3*exp(u)", "continuation": {"to": 0.9, "search_at": []}} | BRIEF,
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    init_study(folder := tmp_path_factory.mktemp("atlas") / "my study")
    write_config(folder, {"problems": PROBLEMS})
    snakemake(folder, "figures/atlas.html")
    return folder


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def desktop(browser, study):
    with atlas_in(browser, study) as opened:
        yield opened


@pytest.fixture(params=[DESKTOP, PHONE], ids=["desktop", "phone"])
def page(browser, study, request):
    with atlas_in(browser, study, request.param) as opened:
        yield opened


def stored(study, problem, name="branches"):
    return iaobdm.load(study / f"data/{problem}/{name}.nc")


def shown(page, study):
    """The solution that the page's line of Python loads. It must be the one whose numbers the page gives."""
    with chdir(study):
        exec(page.text_content("#python"), names := {"iaobdm": iaobdm})
    u = names["u"]
    assert number_in(page.text_content("#energy")) == pytest.approx(u.energy, rel=1e-8, abs=1e-12)
    assert page.text_content("#index").startswith(f"{u.morse_index} " if u.resolved else "not counted")
    return u


def test_it_says_what_it_shows(desktop):
    header = desktop.inner_text("header")
    assert "−Δu = 17 sin(u); on the boundary u = 0" in header and "Domain: the ellipse" in header
    assert "b is the domain's semi-axis along y" in header and "J is the energy" in header
    assert "3 of 3 orbits proved" in desktop.inner_text("#summary")


def test_a_catalogued_solution_is_proved_however_it_is_reached(desktop, study):
    for _ in stored(study, "disk"):
        desktop.press("#position", "Home")
        assert shown(desktop, study).value_of("b") == 1
        low, high = re.search(r"^proved: .* J in \[(.*), (.*)\]", desktop.inner_text("#proof")).groups()
        assert Decimal(low) <= Decimal(desktop.inner_text("#energy").replace("−", "-")) <= Decimal(high)
        assert desktop.locator("#solutions [aria-pressed=true]").count() == 1
        desktop.press("#position", "ArrowRight")
        assert desktop.inner_text("#proof").startswith("not tried")
        desktop.press("#position", "ArrowLeft")
        assert "That is for catalogued solution" in desktop.inner_text("#proof")
        desktop.press("#branch", "ArrowDown")
    assert desktop.input_value("#branch") == "u0"


def test_the_proved_point_of_a_detached_branch_is_marked(page, study):
    page.select_option("#problem", "born")
    (row,) = pd.read_csv(study / "data/born/branch_proofs.csv").itertuples()
    page.locator("#diagram").scroll_into_view_if_needed()
    press(page, middle(page.locator("#diagram .proved").last))
    assert shown(page, study).value_of("lam") == row.value and page.text_content("#proof").startswith("proved")


def test_a_click_on_a_curve_chooses_that_curve_however_far_it_is_zoomed(page, study):
    """The two orientations of one orbit run close together near the disk, and their points are far apart."""
    first, second = (branch for branch in stored(study, "disk") if "-long" in branch.name or "-short" in branch.name)
    for branch in (first, second) * 2:
        values, norms = branch.values[:2], [u.norm for u in branch[:2]]
        (b, norm), width = (np.mean(values), np.mean(norms)), abs(values[1] - values[0]) / 4
        page.goto(f"{page.url.split('#')[0]}#window={b - width}_{b + width}_{norm - 0.1}_{norm + 0.1}")
        press(page, on_screen(page, (b, norm)))
        assert page.text_content("#title").startswith(f"Branch {branch.tag} at")
        assert page.locator("#diagram rect.frame").bounding_box()["x"] < middle(page.locator("#diagram .shown"))[0]


def test_a_click_on_a_marker_chooses_its_event(page, study):
    page.select_option("#problem", "line")
    events = [event for event in stored(study, "line").events if event.kind != "end"]
    assert sorted(event.kind for event in events) == ["branch_point", "fold"]
    for event in events:
        press(page, np.add(on_screen(page, (event.value, event.solution(0.5))), (3, -2)))
        assert page.text_content("#event").startswith(event.kind.replace("_", " "))
        assert shown(page, study).value_of("h") == event.value


def test_events_are_listed_and_lead_to_the_branches_that_meet_there(page, study):
    page.select_option("#problem", "born")
    assert page.locator("#events td").all_text_contents() == ["branch point", "2.467401", "A", "0", "branch A1"]
    page.click("#events >> text=branch point")
    page.click("#links >> text=branch A1")
    assert not shown(page, study).is_constant and page.input_value("#position") == "1"
    page.press("#position", "Home")
    page.click("#links >> text=branch A")
    assert shown(page, study).value_of("lam") == pytest.approx(np.pi**2 / 4) and page.input_value("#branch") == "u0"


def test_a_drag_zooms_and_the_zoom_is_kept(page, study):
    corners = (0.9, 0.5), (0.96, 1.5)
    before = [on_screen(page, corner) for corner in corners]
    drag(page, *before)
    frame, axis = page.locator("#diagram rect.frame"), on_screen(page, corners[0])
    box = frame.bounding_box()
    assert axis == pytest.approx([box["x"], box["y"] + box["height"]], abs=4)
    page.select_option("#ordinate", "energy")
    assert on_screen(page, corners[0])[0] == pytest.approx(box["x"], abs=4)
    page.select_option("#branch", index=0)  # which lies outside the window
    u = shown(page, study)
    x, y = on_screen(page, (u.value_of("b"), u.energy))
    box = frame.bounding_box()
    assert middle(page.locator("#diagram .shown")) == pytest.approx((x, y), abs=2)
    assert 0 < x - box["x"] < box["width"] and 0 < y - box["y"] < box["height"]
    page.click("#unzoom")
    assert on_screen(page, corners[0])[0] == pytest.approx(before[0][0], abs=1)


def test_a_drag_may_pass_the_edge(desktop):
    start = on_screen(desktop, (0.9, 1.5))
    drag(desktop, start, (start[0] + 600, start[1] - 40))
    desktop.wait_for_url(re.compile("window="))
    left, right, *_ = map(float, re.search("window=(.*)", desktop.url)[1].split("_"))
    assert (left, right) == pytest.approx((0.9, 1.01), abs=0.005)


def test_on_a_phone_the_picture_is_in_sight_of_every_control(browser, study):
    with atlas_in(browser, study, PHONE) as page:
        page.select_option("#problem", "line")
        for tab, controls in {
            "Branches": "#position #diagram #events",
            "Phase": "#members",
            "Land": "#barriers",
        }.items():
            page.tap(f"#tabs >> text={tab}")
            for control in controls.split():
                page.locator(control).evaluate("control => control.scrollIntoView()")
                picture, own = page.locator("#field").bounding_box(), page.locator(control).bounding_box()
                assert 0 <= picture["y"] < picture["y"] + picture["height"] <= own["y"] < 780
            assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_view_has_an_address(desktop):
    def view():
        return [desktop.text_content(part) for part in ("#title", "#diagram", "#equation")]

    first = view()
    desktop.select_option("#problem", "line")
    desktop.select_option("#ordinate", "maximum")
    desktop.select_option("#branch", index=1)
    desktop.click("#zoom")
    desktop.press("#position", "ArrowRight")
    desktop.wait_for_url(re.compile("point=1"))
    last = view()
    desktop.reload()
    desktop.wait_for_selector("#field svg")
    assert view() == last != first
    for _ in range(4):
        desktop.go_back()
    assert view() == first
    for nonsense in ("problem=no&view=constructor&ordinate=__proto__", "solution=length&window=1_0_a", "region=0"):
        desktop.goto(f"{desktop.url.split('#')[0]}#{nonsense}")
        assert view() == first


def saved(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.path()


def test_the_picture_and_the_numbers_can_be_saved_and_a_users_text_stays_text(desktop, study):
    desktop.select_option("#problem", "line")
    assert (
        desktop.locator("#branch option").first.text_content().startswith(HOSTILE) and not desktop.locator("b").count()
    )
    table, whole = pd.read_csv(saved(desktop, "#save-numbers")), stored(study, "line")
    assert table["energy"].tolist() == pytest.approx([u.energy for branch in whole for u in branch], rel=1e-14)
    assert table["shown: u(0.5)"].tolist() == pytest.approx([u(0.5) for branch in whole for u in branch])
    assert table["tag"][0] == f"'{HOSTILE}"
    for button, label in {"#save-picture": "x", "#save-view": "u(0.5)"}.items():
        drawing = ElementTree.parse(saved(desktop, button))
        assert label in [text.text for text in drawing.iterfind(".//{*}text")]
        assert ".curve" in drawing.find("{*}style").text
    for tab, column in {"Phase diagram": "value_of_lam", "Landscape": "upper_energy"}.items():
        desktop.click(f"#tabs >> text={tab}")
        assert pd.read_csv(saved(desktop, "#save-numbers"))[column].notna().all()


def test_a_click_on_the_phase_diagram_leads_to_the_solutions(page, study):
    page.select_option("#problem", "line")
    page.click("#tabs >> text=Phase diagram")
    plane = stored(study, "line", "phase_diagram")
    for h, lam in [(7, 5), (2, 8.5), (1, 11.6)]:
        press(page, on_screen(page, (h, lam), "#phases"))
        assert page.locator("#members button").count() == plane.count(h=h, lam=lam)
        page.locator("#members button").last.click()
        u = shown(page, study)
        assert plane.count(h=u.value_of("h"), lam=u.value_of("lam")) == plane.count(h=h, lam=lam)
    assert page.locator("#members button").count() == 4
    fold = next(path for path in plane.paths if path.kind == "fold")
    u = fold.events[len(fold.events) // 2].solution
    press(page, on_screen(page, (u.value_of("h"), u.value_of("lam")), "#phases"))
    assert shown(page, study).energy == u.energy and page.text_content("#event") == "fold"
    page.press("#station", "ArrowRight")
    assert shown(page, study).energy == fold.events[len(fold.events) // 2 + 1].energy


def test_a_click_on_the_landscape_leads_to_the_solutions(page, study):
    page.select_option("#problem", "line")
    page.click("#tabs >> text=Landscape")
    nodes = page.locator("#landscape .node")
    assert nodes.count() == 3 and page.locator("#landscape .curve").count() == 2
    nodes.nth(1).click()
    assert shown(page, study).morse_index == 1
    assert page.locator("#links button").all_text_contents() in (
        ["down to orbit 0", "up to orbit 2"],
        ["up to orbit 2", "down to orbit 0"],
    )
    nodes.nth(0).press("Enter")
    assert shown(page, study).morse_index == 0
    page.locator("#barriers button").last.click()
    assert shown(page, study).morse_index == 1 and nodes.nth(1).get_attribute("aria-pressed") == "true"


def test_a_rectangle_a_failed_proof_a_candidate_and_no_solution(page, study):
    page.select_option("#problem", "box")
    frame = page.locator("#field rect.frame").bounding_box()
    assert frame["width"] / frame["height"] == pytest.approx(2, rel=0.02) and shown(page, study).morse_index == 0
    assert page.text_content("#proof").startswith("not proved: ") and "proved" not in page.inner_text("#solutions")
    page.press("#problem", "ArrowDown")
    page.click("#solutions >> text=candidate")
    assert not shown(page, study).resolved and "may be no solution" in page.text_content("#title")
    assert len(pd.read_csv(saved(page, "#save-numbers"))) == 1  # a candidate is no solution
    page.press("#problem", "ArrowDown")
    assert "Found no solution" in page.inner_text("#summary") and page.locator("#field").is_hidden()
