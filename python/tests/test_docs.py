import re
import shutil
import subprocess
import sys

import pytest


def run(folder, *arguments):
    ran = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("occupancy_image", "<Outcome optimal"),
        ("roadmap", "enters junction only after"),
        ("dataset", "optimal plans"),
    ],
)
def test_the_examples_run(name, words, root, tmp_path):
    assert words in run(tmp_path, root / f"python/examples/{name}.py")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_in_the_docs_runs(page, root, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    shutil.copytree(root / "data/examples", tmp_path / "data/examples")
    assert run(tmp_path, "-c", "".join(blocks)).strip() == re.findall("# (optimal.*)", blocks[0])[0]


def test_the_extras_are_not_imported(tmp_path):
    extras = {"networkx", "matplotlib", "typing_extensions"}
    code = f"import sys, mapf_cbs; print({extras} & set(sys.modules))"
    assert run(tmp_path, "-c", code) == "set()\n"
