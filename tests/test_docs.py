"""The commands in the documentation run, in order, and print what it shows."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import ARRAY

from emulator.runs.options import COLUMNS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    own = [line for line in lines if line.startswith("ccemu") and "|" not in line]
    return [shlex.split(line, comments=True)[1:] for line in own]


def commands_to_run(page):
    """A comparison that the README repeats from the manual is slow, and is run there alone."""
    repeated = commands(ROOT / "docs/does-it-pay.md") if page.name == "README.md" else []
    return [command for command in commands(page) if command not in repeated]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_commands(ccemu, page):
    for folder in ("docs", "scenarios"):
        shutil.copytree(ROOT / folder, folder)
    Path("videos").mkdir()
    for name in "abc":
        Path(f"videos/{name}.mp4").write_text(name * 1000)
    Path("requests.csv").write_text(
        "time,url\n" + "".join(f"{n},/{n * n % 7}\n" for n in range(40))
    )
    ratings = (f"{n % 5},{n * n % 23},4,{1_500_000_000 + n}\n" for n in range(200))
    Path("ratings.csv").write_text("userId,movieId,rating,timestamp\n" + "".join(ratings))
    Path("array.txt").write_text(ARRAY)
    runpy.run_path("scenarios/web_log.py")
    printed = "".join(ccemu("", *command).out for command in commands_to_run(page))
    for shown in blocks(page, "text"):
        assert shown.removesuffix("\n") in printed + ARRAY


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [title.lower().replace(" ", "-").replace(".", "") for title in titles]


def test_every_column_is_described():
    text = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    assert [name for name in COLUMNS if f"`{name}`" not in text] == []
