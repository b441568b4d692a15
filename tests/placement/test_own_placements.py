"""A placement that a user wrote as a class, with methods or with release 1.1's companions."""

from fractions import Fraction

import pytest

import emulator as em
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
from emulator.placement.companions import Advice, Formulas


class Head(Placement):
    name = "head"
    own_traits = Traits(symmetric=True, uniform=True)

    def split(self, file, length):
        cached = int(self.cache_fraction * length)
        return Split.of(self.caches, {range(self.caches): cached, (): length - cached})


class WithMethods(Head):
    def schemes_with_formulas(self):
        return ["unicast"]

    def closed_form(self, scheme, demand):
        return len(demand) * (1 - self.cache_fraction) * self.files.mean

    def explain_choices(self):
        return [*super().explain_choices(), "It caches the head."]


class WithCompanions(Head):
    pass


class _Formulas(Formulas, of=WithCompanions):
    def schemes(self):
        return ["unicast"]

    def bits(self, scheme, demand):
        return len(demand) * (1 - self.placement.cache_fraction) * self.placement.files.mean


class _Advice(Advice, of=WithCompanions):
    def notes(self):
        return [*super().notes(), "It caches the head."]


@pytest.mark.parametrize("kind", [WithMethods, WithCompanions])
def test_its_closed_form_and_its_notes_are_heard(kind):
    report = em.Network(em.Library.random(3, 300), kind(3, "1/3")).deliver([0, 1, 2], "unicast")
    assert (report.rate, report.theory, report.decoded) == (2, 2, 3)
    found = em.verify(kind(3, "1/3"), "coded")
    assert (found.worst_rate, found.notes) == (Fraction(2), ("It caches the head.",))
