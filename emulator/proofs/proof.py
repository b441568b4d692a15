"""A proof as a value: a certificate, which can be checked, printed and stored."""

import json
import os
from collections.abc import Mapping, Sequence
from copy import deepcopy
from fractions import Fraction
from typing import Any

from emulator.proofs import checker
from emulator.proofs.certificate import read_certificate
from emulator.proofs.writing import as_latex, as_text, claim_of
from emulator.readers.text import read_text
from emulator.support.errors import InputError
from emulator.support.files import as_path
from emulator.support.quantities import counted

MOST_BYTES = 20_000_000


class Proof:
    """A proof that R ≥ intercept − slope × M. It shows itself in a notebook.

    Those that `prove` gives have been checked. One that you make from a certificate is only a claim
    until `check` passes it.

    Args:
        certificate: The value of a certificate's JSON.

    Attributes:
        files: N.
        users: K.
        slope: What each file of cache may save.
        intercept: The bound at M = 0.
        pattern: The pattern of the demands that it is for, or None for the worst of all.
        linear: Whether it is for linear codes only.
        steps: The number of its inequalities.

    >>> step = {"weight": "1", "a": ["Z1"], "b": ["X(A)"], "given": []}
    >>> claim = {"files": 1, "users": 1, "slope": "1", "intercept": "1"}
    >>> Proof(claim | {"steps": [step]}).check()
    True
    """

    def __init__(self, certificate: Mapping[str, Any]) -> None:
        self._read = read_certificate(certificate)
        self._fields = deepcopy(dict(certificate))
        self.files: int = self._read.files
        self.users: int = self._read.users
        self.slope: Fraction = self._read.slope
        self.intercept: Fraction = self._read.intercept
        self.pattern: tuple[int, ...] | None = self._read.pattern
        self.linear: bool = self._read.linear
        self.steps: int = len(self._read.steps)

    def check(self) -> bool:
        """Whether its steps add up to its claim, exactly."""
        return not self.faults()

    def faults(self) -> list[str]:
        """Why `check` fails, such as the entropies that are left over."""
        return checker.faults(self._read)

    def claim(self) -> str:
        """Its line, and what that is for, in a sentence."""
        return claim_of(self._read)

    def text(self) -> str:
        """As a chain of inequalities, with the reason for each."""
        self._require_true()
        return as_text(self._read)

    def latex(self) -> str:
        """The same as LaTeX, which needs only amsmath."""
        self._require_true()
        return as_latex(self._read)

    def json(self) -> str:
        """Its certificate, with a step on each line."""
        head = {key: value for key, value in self._fields.items() if key != "steps"}
        steps = ",\n".join(f"  {json.dumps(step)}" for step in self._fields["steps"])
        return f'{json.dumps(head)[:-1]}, "steps": [\n{steps}]}}'

    def _require_true(self) -> None:
        for fault in self.faults():
            raise InputError(f"this certificate proves nothing, since {fault}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Proof) and self._read == other._read

    def __hash__(self) -> int:
        return hash((self.files, self.users, self.slope, self.intercept))

    def __repr__(self) -> str:
        return f"<Proof in {counted(self.steps, 'step')}: {self.claim()}>"

    def _repr_markdown_(self) -> str | None:
        if not self.check():
            return None
        return f"```text\n{self.text()}```"


def as_json(proofs: Sequence[Proof]) -> str:
    return "[" + ",\n".join(proof.json() for proof in proofs) + "]\n"


def read_proofs(path: str | os.PathLike[str]) -> list[Proof]:
    """From a file with a certificate, or a list of them. They are not checked yet."""
    text = read_text(as_path(path, "the certificate's path"), "the certificate", MOST_BYTES)
    try:
        value = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a certificate in JSON: {error}") from None
    listed = value if isinstance(value, list) else [value]
    if not listed:
        raise InputError(f"{path} lists no certificate")
    proofs = []
    for number, fields in enumerate(listed, 1):
        try:
            proofs.append(Proof(fields))
        except InputError as error:
            place = f", certificate {number}" if listed is value else ""
            raise InputError(f"{path}{place}: {error}") from None
    return proofs


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Two readers could take different values of a key that is given twice."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("an object has one key twice")
    return fields
