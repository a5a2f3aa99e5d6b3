"""Every `sh` and `python` block of the README and the docs runs as written, each page in a folder of its own.

Blocks marked `console` need another machine, a Dask scheduler or a long time, so only their options are checked.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import command

from codequest_gpu.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    return re.findall(rf"^```({'|'.join(languages)})\n(.*?)^```$", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def steps(block):
    return [block] if "\\\n" in block or "\n " in block else block.splitlines()


def run(text, language, environment):
    """A plain command runs in this process, which is much quicker."""
    if re.fullmatch(r"codequest-gpu [\w ./,-]+", text):
        return command.run(*text.split()[1:])
    line = ["bash", "-e", "-o", "pipefail", "-c", text] if language == "sh" else [sys.executable, "-c", text]
    return subprocess.run(line, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh", "python")], ids=lambda page: page.name)
def test_the_commands_run(page):
    shutil.copytree(ROOT / "examples", "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, text in blocks(page, "sh", "python"):
        for step in steps(text) if language == "sh" else [text]:
            done = run(step, language, environment)
            assert done.returncode == 0, f"{step}\n{done.stderr}"


def test_the_readme_shows_what_its_first_command_prints():
    (_, line), (_, shown), *_ = blocks(ROOT / "README.md", "sh", "text")
    printed = command.run(*line.split()[1:]).stdout
    assert [row.split() for row in shown.splitlines() if "─" not in row] == [
        row.split() for row in printed.splitlines() if "─" not in row
    ]


def test_the_commands_that_cannot_run_here_use_real_options():
    commands = typer.main.get_command(app).commands
    text = "".join(text for page in PAGES for _, text in blocks(page, "console")).replace("\\\n", "")
    commands = commands | commands["circuit"].commands
    calls = re.findall(r"^(?:codequest-gpu|scripts/run) (?:circuit )?(\w+)(.*)", text, flags=re.MULTILINE)
    assert calls
    for name, rest in calls:
        assert set(re.findall(r"--[\w-]+", rest)) <= {flag for option in commands[name].params for flag in option.opts}


def test_every_option_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    commands = typer.main.get_command(app).commands
    options = (option for own in (commands | commands["circuit"].commands).values() for option in own.params)
    flags = ([*option.opts, *option.secondary_opts] for option in options if option.opts[0].startswith("--"))
    assert [own for own in flags if not any(flag in manual for flag in own)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        destination = page.parent / target if target else page
        assert destination.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", destination.read_text(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
