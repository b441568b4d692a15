"""The package's own results: lines with their certificates, and codes that the search found.

This reads only what each claims. The tests check every certificate, and deliver every code.
"""

import json
import re
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from emulator.theory.bounds import Line

CERTIFICATES = Path(__file__).with_name("certificates")
CODES = Path(__file__).with_name("codes")

_CLAIM_OF_A_CODE = re.compile(
    r"# \(M, R\) = \((?P<memory>\S+), (?P<rate>\S+)\) for N = (?P<files>\d+) and K = (?P<users>\d+)"
    r"(?:, on the pattern (?P<pattern>[\d,]*\d))?"
)


class ProvedLine(NamedTuple):
    files: int
    users: int
    pattern: tuple[int, ...] | None
    linear: bool
    line: Line


class FoundCode(NamedTuple):
    files: int
    users: int
    pattern: tuple[int, ...] | None
    cache_files: Fraction
    rate: Fraction
    path: Path


@cache
def proved_lines() -> list[ProvedLine]:
    """The smallest networks come first."""
    found = []
    for path in sorted(CERTIFICATES.glob("*.json")):
        for fields in json.loads(path.read_bytes()):
            line = Line(Fraction(fields["intercept"]), Fraction(fields["slope"]))
            pattern = tuple(fields.get("pattern", ())) or None
            linear = fields.get("linear", False)
            found.append(ProvedLine(fields["files"], fields["users"], pattern, linear, line))
    return found


@cache
def found_codes() -> list[FoundCode]:
    """Each file states its point on its first line."""
    found = []
    for path in sorted(CODES.glob("*.txt")):
        claim = _CLAIM_OF_A_CODE.match(path.read_text("utf-8"))
        assert claim, path
        pattern = tuple(map(int, claim["pattern"].split(","))) if claim["pattern"] else None
        point = Fraction(claim["memory"]), Fraction(claim["rate"])
        found.append(FoundCode(int(claim["files"]), int(claim["users"]), pattern, *point, path))
    return found
