"""What programs may rely on, and what importing costs."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import emulator as em

LAYERS = ["support", "bits", "readers", "theory", "layout", "placement", "plans", "schemes"]
LAYERS += ["network", "demands", "storage", "runs", "sweeps", "proofs", "code_search"]
LAYERS += ["comparison", "figures", "cli"]


def test_every_released_name_is_exported():
    released = "PDA Centralized Decentralized Gibbs InputError Library LossyChannel Network Parity"
    released += " Prefix Report Zipf Layout Piece plot sweep theory"
    released += " Message Packets Popular Top Unequal Xor"
    released += " Compact Online compare Key Beam Slot verify Code search"
    released += " Broadcast Cache Channel FailedDemand Failure Placement Plan Server Split User"
    released += " Verified Proof prove prove_curve Generic"
    assert [name for name in released.split() if not hasattr(em, name)] == []
    assert sorted(em.__all__) == sorted(released.split())


@pytest.mark.parametrize(
    ("command", "unloaded"),
    [
        ("--help", ["rich", "numpy", "numba", "highspy", "networkx", "matplotlib"]),
        ("run -K 3 -q 1/3", ["numba", "highspy", "networkx", "matplotlib"]),
    ],
)
def test_small_jobs_load_nothing_slow(command, unloaded):
    script = f"""
import sys
from emulator.cli import main
main({command.split()})
print([name for name in {unloaded} if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("[]\n")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it(layer):
    used = set()
    for path in Path(em.__file__).with_name(layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("emulator."):
                used.add(node.module.split(".")[1])
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_no_folder_shares_its_name_with_a_public_function():
    folders = {path.parent.name for path in Path(em.__file__).parent.rglob("__init__.py")}
    assert folders & set(em.__all__) == {"theory"}  # That one is the module itself.


PUBLIC = [getattr(em, name) for name in em.__all__ if name != "theory"]
PUBLIC += [getattr(em.theory, name) for name in em.theory.__all__]
REFERENCE = (Path(__file__).parent.parent / "docs/reference.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_the_reference_has_each_name_with_its_arguments_and_an_example(public):
    name = public.__name__
    assert f":: emulator.{name}" in REFERENCE or name in em.theory.__all__
    assert ">>>" in public.__doc__
    if f"{name}()" in REFERENCE or public is em.InputError:  # Users do not make those themselves.
        return
    text = public.__doc__ + (em.sweep.__doc__ if public is em.compare else "")
    assert [one for one in inspect.signature(public).parameters if f" {one}: " not in text] == []
    assert inspect.isclass(public) or "Returns:" in text
