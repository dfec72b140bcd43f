import json
import os
import pickle
import subprocess

import numpy as np
import pytest

from mapf_cbs import Instance, read_plan, save_plan, solve, validate


def test_the_files_of_other_tools_are_read(root):
    files = root / "crates/mapf-cli/tests/fixtures/files"
    lines = [line for line in (files / "EXPECTED.txt").read_text().splitlines() if ": mapf" in line]
    assert len(lines) >= 15
    for line in lines:
        folder, _, command, *words = line.replace(":", "").split()
        paths = [files / folder / word for word in words if not word.startswith("-")]
        if command == "validate":
            assert validate(Instance.read(paths[0]), paths[1]) == 10, line
        else:
            instance = Instance.read(paths[-1], map=paths[0] if "-m" in words else None)
            assert solve(instance).sum_of_costs == 10, line


@pytest.mark.parametrize("name", ["corridor.yaml", "depot.scen", "roadmap.yaml", "warehouse.yaml"])
def test_instances_and_outcomes_pickle(name, root):
    instance = Instance.read(root / "data/examples" / name)
    outcome = solve(instance)
    copy = pickle.loads(pickle.dumps(outcome))
    assert copy == outcome == solve(copy.instance)
    assert (copy.paths, copy.instance.names) == (outcome.paths, instance.names)


def test_the_first_version_of_a_pickle_opens(root, corridor):
    grid, roadmap = pickle.loads((root / "python/tests/fixtures/outcomes-1.pickle").read_bytes())
    assert grid.instance == corridor
    assert roadmap.instance == Instance.read(root / "data/examples/roadmap.yaml", robust=1)
    for outcome in grid, roadmap:
        assert validate(outcome.instance, outcome) == solve(outcome.instance).sum_of_costs


def test_options_override_the_file(root):
    path = root / "data/examples/warehouse.yaml"
    plain = Instance.read(path, 2, robust=0, turn_time=0, size=1, step_time=[1, 1], reserved=[])
    assert (plain.names, solve(plain).sum_of_costs) == (["forklift", "cart"], 8 + 6)
    assert Instance.read(path, order="row-col").starts[0] == (2, 0)


@pytest.mark.parametrize(
    ("name", "format"),
    [*((f"plan.{it}", None) for it in ("json", "bin", "txt", "yaml", "csv")), ("plan", "lacam")],
)
def test_a_saved_plan_reads_back(name, format, root, tmp_path):
    instance = Instance.read(root / "data/examples/depot.scen", order="row-col")
    outcome = solve(instance)
    outcome.save(tmp_path / name, format)
    assert read_plan(instance, tmp_path / name) == outcome.paths


def test_a_refused_plan_leaves_the_file(corridor, tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("mine")
    with pytest.raises(ValueError, match="1 path"):
        save_plan(corridor, [[(0, 0)]], path)
    with pytest.raises(ValueError, match="unknown format"):
        solve(corridor).save(tmp_path / "plan.doc")
    assert [it.read_text() for it in tmp_path.iterdir()] == ["mine"]


def test_bad_files_are_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing\.scen: cannot read"):
        Instance.read(tmp_path / "missing.scen")
    with pytest.raises(OSError, match="cannot read"):
        Instance.read(tmp_path)
    path = tmp_path / "site.yaml"
    text = "map: {dimensions: [2, 1], obstacles: []}\nagents: [{start: [0, 0], goal: [%s]\n"
    path.write_text(text % "5, 0]}")
    with pytest.raises(ValueError, match=r"site\.yaml:2: "):
        Instance.read(path)
    path.write_text(text % "1, 0], size: 0.4}")
    with pytest.warns(UserWarning, match="`size` is ignored"):
        assert solve(Instance.read(path)).sum_of_costs == 1


def as_keywords(case):
    agents, (width, height) = case["agents"], case["map"]["dimensions"]
    blocked = np.zeros((height, width))
    for x, y in case["map"]["obstacles"]:
        blocked[y, x] = 1
    own = {"starts": "start", "targets": "goal", "heading": "heading"}
    found = {name: [agent.get(key) for agent in agents] for name, key in own.items()}
    found |= {key: [agent.get(key, 1) for agent in agents] for key in ("size", "step_time")}
    return {"blocked": blocked, "reserved": case.get("reserved"), **found, **case.get("motion", {})}


def test_keywords_give_the_known_answers_under_rules_of_motion(root):
    cases = map(json.loads, (root / "data/cases/motion.jsonl").read_text().splitlines())
    cases = [case for case in cases if "map" in case][:200]
    assert len(cases) == 200
    for case in cases:
        outcome = solve(Instance.from_grid(**as_keywords(case)))
        answer = outcome.sum_of_costs if outcome.status == "optimal" else outcome.status
        assert answer == case["answer"], case


@pytest.mark.skipif("MAPF" not in os.environ, reason="MAPF must name the built command")
def test_costs_equal_those_of_the_command(tmp_path):
    optimal = 0
    for seed in range(220):
        random = np.random.default_rng(seed)
        blocked = random.random((10, 14)) < 0.12
        free = np.argwhere(~blocked)[:, ::-1]
        starts, targets = (random.permutation(free)[: 2 + seed % 9].tolist() for _ in range(2))
        agents = [{"start": s, "goal": t} for s, t in zip(starts, targets, strict=True)]
        grid = {"dimensions": [14, 10], "obstacles": np.argwhere(blocked)[:, ::-1].tolist()}
        (tmp_path / "it.json").write_text(json.dumps({"map": grid, "agents": agents}))
        robust = seed % 4 // 3
        command = [
            os.environ["MAPF"],
            "solve",
            tmp_path / "it.json",
            "--json",
            f"--robust={robust}",
        ]
        theirs = json.loads(subprocess.run(command, capture_output=True).stdout)
        ours = solve(Instance.from_grid(blocked, starts, targets), robust=robust)
        assert (ours.status, ours.sum_of_costs) == (theirs["status"], theirs["sum_of_costs"]), seed
        optimal += ours.status == "optimal"
    assert optimal >= 200
