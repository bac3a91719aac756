"""The Python code in the documentation runs as it is written."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


def run_code_blocks(page):
    """Run the Python blocks of a page in order, and return the variables that they define."""
    names = {}
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    exec("\n".join(blocks), names)
    return names


def test_the_rollers_follow_their_theory(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "svg")
    names = run_code_blocks("docs/python.md")
    assert Path("rollers.svg").exists()
    assert names["lone"] == pytest.approx(list(names["theory"](names["frequencies"])), rel=0.03)


def test_the_packages_readme():
    assert run_code_blocks("crates/python/README.md")["simulation"].steps == 1000


def test_the_tutorial_reads_its_run(command, capsys):
    command("run --example boomerang --out first")
    run_code_blocks("docs/tutorial.md")
    assert capsys.readouterr().out
