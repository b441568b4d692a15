import gc
import json
import os
import random
import shutil
from dataclasses import dataclass

import pytest
from helpers import DATA
from hypothesis import HealthCheck, settings

from emulator.cli import main, waiting

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Each command in a subprocess would compile anew.

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares the collector its rounds over the libraries that the tests have loaded."""
    gc.freeze()
    gc.set_threshold(50_000)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def results(self):
        return {result["scheme"]: result for result in self.json["results"]}


@pytest.fixture(autouse=True)
def silent_waits(monkeypatch):
    """What is said of slow work depends on the clock, so tests see it only when they ask."""
    monkeypatch.setattr(waiting, "ACTIVITIES", [])
    monkeypatch.setattr(waiting, "QUIET_SECONDS", float("inf"))


@pytest.fixture
def ccemu(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. The first argument is split at spaces."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more, status=0):
        code = main([*command.split(), *map(str, more)])
        finished = Finished(code, *capsys.readouterr())
        assert status in (None, code), finished
        return finished

    return run


@pytest.fixture
def refusal(ccemu):
    """Runs a command that must be refused, and gives the one line that says why."""

    def run(command, *more):
        finished = ccemu(command, *more, status=2)
        (line,) = finished.err.splitlines()
        assert not finished.out
        return line

    return run


@pytest.fixture
def files(tmp_path):
    """The contents of a folder `library`, by name and in the library's order."""
    generator = random.Random(0)
    sizes = {"[bold]a b.txt": 1201, "café.pdf": 5000, "empty": 0, "sub/c.png": 333}
    contents = {name: generator.randbytes(size) for name, size in sizes.items()}
    for name, content in {**contents, ".DS_Store": b"hidden", ".git/HEAD": b"hidden"}.items():
        path = tmp_path / "library" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return contents


@pytest.fixture
def misread_files(tmp_path):
    """Puts files that are easy to misread in the folder where `ccemu` runs."""
    shutil.copytree(DATA / "misread", tmp_path, dirs_exist_ok=True)
