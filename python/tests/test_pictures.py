import os
import shutil
import subprocess
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import pytest
from playwright.sync_api import expect, sync_playwright

from mapf_cbs import Instance, View, solve

matplotlib.use("agg")
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")
MARKUP = "\"'></iframe></script><b id=markup>&amp;</b>"


@pytest.mark.skipif(CHROMIUM is None, reason="CHROMIUM must name the browser")
def test_several_outcomes_play_in_one_page_and_names_stay_text(corridor):
    named = Instance.from_networkx(nx.path_graph([MARKUP, 1, 2]), [MARKUP], [2], names=[MARKUP])
    shown = [solve(corridor), solve(corridor), View(named, solve(named), MARKUP)]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        troubles = []
        page.on("pageerror", troubles.append)
        page.on("request", troubles.append)
        # As a notebook does it.
        page.evaluate(
            "outputs => outputs.forEach(it => document.body.insertAdjacentHTML('beforeend', it))",
            [it._repr_html_() for it in shown],
        )
        first, second, third = (page.frame_locator(f"iframe >> nth={it}") for it in range(3))
        expect(first.locator("#verdict")).to_contain_text("sum of costs 14, makespan 9: valid")
        second.locator("#forward").click()
        expect(second.locator("#scrub")).to_have_value("1")
        expect(first.locator("#scrub")).to_have_value("0")
        expect(third.locator("#title")).to_have_text(MARKUP)
        expect(third.locator("#agent option").last).to_contain_text(MARKUP)
        assert [frame.locator("#markup").count() for frame in page.frames] == [0] * 4
        assert troubles == []


@pytest.mark.skipif("MAPF" not in os.environ, reason="MAPF must name the built command")
@pytest.mark.parametrize("suffix", ["html", "svg"])
def test_the_viewer_is_that_of_the_command(suffix, root, tmp_path):
    path, plan = root / "data/examples/warehouse.yaml", tmp_path / "plan.json"
    ours, theirs = tmp_path / f"ours.{suffix}", tmp_path / f"theirs.{suffix}"
    outcome = solve(Instance.read(path))
    outcome.save(plan)
    outcome.view().save(ours)
    subprocess.run([os.environ["MAPF"], "view", path, "--plan", plan, "-o", theirs], check=True)
    assert ours.read_bytes() == theirs.read_bytes()


def test_an_invalid_plan_is_drawn_but_not_one_for_other_agents(corridor):
    title = ElementTree.fromstring(View(corridor, [[(0, 2)], [(3, 0)]], MARKUP).svg())[0].text
    assert title.startswith(MARKUP) and title.endswith("invalid, 2 faults")
    with pytest.raises(ValueError, match="3 paths"):
        View(corridor, [[(0, 2)]] * 3).html()
    assert solve(corridor, time_limit=0)._repr_html_() is None


def test_a_plot_has_x_across_in_either_order():
    grid = Instance.from_grid(["...", "@@."], [(0, 0)], [(1, 2)], order="row-col")
    assert solve(grid).plot().lines[0].get_xydata().tolist() == [[0, 0], [1, 0], [2, 0], [2, 1]]
    graph, positions = nx.path_graph(2), {0: (0.5, 0), 1: (2, 3)}
    drawn = Instance.from_networkx(graph, [0], [1], positions=positions)
    axes = solve(drawn, reserved=[[1]], at_target="leave").plot()
    assert [it.get_xydata().tolist() for it in axes.lines] == [[[0.5, 0], [2, 3]], [[2, 3]]]
    assert axes.yaxis_inverted()
    with pytest.raises(ValueError, match="positions"):
        solve(Instance.from_networkx(graph, [0], [1])).plot()
