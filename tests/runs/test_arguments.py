"""Each option has one definition, which the commands and the Python functions both follow."""

import ast
import re
from inspect import signature
from pathlib import Path

import pytest

import emulator as em
from emulator.comparison import TAKES
from emulator.runs.options import OPTIONS, options_in


def test_sweep_takes_every_option():
    assert (
        signature(em.sweep).parameters.keys() - {"out", "theory_only", "workers", "scheduler"}
        == OPTIONS.keys()
    )


def test_compare_takes_its_commands_options():
    taken = {option.name for option in options_in(TAKES)}
    assert signature(em.compare).parameters.keys() == taken | {"known_catalog", "workers"}


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: em.sweep(users=3), "add `cache_fraction` (like 0.25) or `cache_files`"),
        (lambda: em.sweep(users=3, t=9), "`t` is 9"),
        (lambda: em.sweep(user=3), "did you mean 'users'?"),
        (lambda: em.compare(users=3, cache_files=1), "add `zipf=0.8`, `popularity` or `trace`"),
        (lambda: em.search(users=2), "add `files` and `users`, or `code`"),
        (lambda: em.Online(3, "1/3"), "give `copies`"),
    ],
)
def test_an_error_from_python_names_the_python_argument(call, named):
    with pytest.raises(em.InputError, match=re.escape(named)):
        call()


def test_an_error_from_a_command_names_the_flag(refusal):
    assert "add -q (like 0.25) or -M" in refusal("sweep -K 3")


def messages_in(path):
    """The text in a file's functions, apart from docstrings and whole commands in backticks."""
    for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(function, ast.FunctionDef):
            for statement in function.body[bool(ast.get_docstring(function)) :]:
                for node in ast.walk(statement):
                    if isinstance(node, ast.Constant) and isinstance(node.value, str):
                        yield re.sub("`.*?`", "", node.value)


def test_no_message_below_the_commands_names_a_flag():
    package = Path(em.__file__).parent
    paths = set(package.rglob("*.py")) - set(package.glob("cli/*.py"))
    texts = [text for path in paths for text in messages_in(path)]
    assert [text for text in texts if re.search(r"(^| )(--[a-z]{2}|-[KNFqM]\b)", text)] == []
