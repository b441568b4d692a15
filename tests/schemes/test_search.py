"""The scheme `search`, on published caches and beside the other features."""

import random
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest
from helpers import random_library, rank_in

import emulator as em
from emulator.bits.field import field_of
from emulator.schemes.delivery_search import spans
from emulator.schemes.delivery_search.delivery import _IMPROVE, Delivery

TIAN_CHEN = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"


def gomez(files, users):
    def packet(file, user, other):
        return file, user * (files - 1) + other - (other > file)

    pairs = list(combinations(range(files), 2))
    caches = [[[packet(n, k, m), packet(m, k, n)] for n, m in pairs] for k in range(users)]
    return em.Packets(users * (files - 1), caches)


def random_caches(chance, field, files=3, users=3, packets=3):
    def entry():
        terms = chance.sample(list(product(range(files), range(packets))), chance.randint(1, 3))
        return {term: chance.randrange(1, field) for term in terms}

    caches = [[entry() for _ in range(chance.randint(1, 4))] for _ in range(users)]
    return em.Packets(packets, caches, field=field)


def deliver(placement, files, demand, scheme="search"):
    library = em.Library.random(files, placement.even_length())
    return em.Network(library, placement).deliver(demand, scheme)


@pytest.mark.parametrize(
    ("files", "demand", "messages"),
    [
        (3, [0, 1, 2], 10),
        (3, [0, 1, 2, 0], 16),
        (3, [0, 0, 1, 1, 2, 2], 28),
        (4, [0, 1, 2, 3], 28),
    ],
)
def test_it_meets_the_bound_on_gomez_vilardebos_caches(files, demand, messages):
    report = deliver(gomez(files, len(demand)), files, demand)
    assert not report.failures
    assert report.rate == Fraction(messages, len(demand) * (files - 1))


@pytest.mark.parametrize("demand", ["A,A,A,B", "A,A,B,B"])
def test_it_meets_the_bound_on_tian_and_chens_caches(ccemu, demand):
    Path("caches.txt").write_text(TIAN_CHEN.read_text().split("X(")[0])
    results = ccemu(f"run --code caches.txt --scheme search,auto --json --demand {demand}").results
    assert [(own["messages"], own["optimal"]) for own in results.values()] == [(6, True)] * 2


def test_it_starts_from_what_the_other_schemes_send():
    assert deliver(em.Centralized(5, "2/5"), 5, range(5)).messages == 10


def test_auto_tries_it_on_coded_caches():
    report = deliver(gomez(3, 3), 3, [0, 1, 2], "auto")
    assert (report.chosen, report.rate) == ("search", Fraction(5, 3))


@pytest.mark.parametrize("field", [2, 3, 4, 7, 16, 251, 256])
def test_any_caches_decode_in_any_field(field):
    chance = random.Random(field)
    for _ in range(4):
        caches, demand = random_caches(chance, field), chance.choices([0, 1, 2, None], k=3)
        found, plain = (deliver(caches, 3, demand, scheme) for scheme in ("search", "uncoded"))
        assert not found.failures
        assert found.bits <= plain.bits


@pytest.mark.parametrize("field", [2, 3, 5, 8, 251, 256])
def test_packed_spans_have_the_right_rank(field):
    chance, f = random.Random(field), spans.Packing.of(field_of(field), 5)
    for _ in range(30):
        rows = [
            [chance.randrange(field) * (chance.random() < 0.4) for _ in range(5)] for _ in "abcde"
        ]
        (span,) = spans.spans(f, 1)
        rank = sum(spans.extend(f, span, f.packed(dict(enumerate(row)))) for row in rows)
        assert rank == rank_in(field, rows)


@pytest.mark.parametrize("field", [2, 3, 4])
def test_compiling_changes_no_plan(monkeypatch, field):
    chance, f = random.Random(0), spans.Packing.of(field_of(field), 12)
    caches = [
        [f.packed({chance.randrange(12): 1 for _ in "ab"}) for _ in range(4)] for _ in range(3)
    ]

    def messages():
        return Delivery(f, caches, [range(0, 4), range(4, 8), range(8, 12)]).improve(0, 20)

    monkeypatch.setattr(_IMPROVE._kernel, "_paid_off", True)
    compiled = messages()
    monkeypatch.setattr(spans, "COMPILED_BITS", 0)
    assert messages() == compiled


def test_unequal_real_files():
    library = random_library([90, 48, 0])
    network = em.Network(library, gomez(3, 3))
    found, plain = (network.deliver([0, 1, 2], scheme) for scheme in ("search", "uncoded"))
    assert not found.failures
    assert found.bits < plain.bits


@pytest.mark.parametrize(
    "more",
    [
        "--show --explain 2",
        "--demand 1,-,2",
        "--loss 0.2",
        "--access shared:2,1,1",
        "--placement decentralized -F 12",
        "--placement xor -M 1/3",
    ],
)
def test_with_other_features(ccemu, more):
    sizes = "-N 3" + " -K 3" * ("access" not in more) + " -q 1/3" * ("-M" not in more)
    assert "search" in ccemu(f"run {sizes} --scheme search {more}").out


def test_in_a_sweep(ccemu):
    Path("caches.txt").write_text(TIAN_CHEN.read_text().split("X(")[0])
    rows = ccemu("sweep --code caches.txt --pattern 3,1 --scheme search --json").json["rows"]
    assert [row["mean_rate"] for row in rows] == [1]


def test_past_its_size_it_is_refused_and_auto_goes_on(ccemu, refusal):
    assert "128 packets" in refusal("run -K 8 -q 1/2 --scheme search")
    assert not deliver(gomez(5, 7), 5, [0, 1, 2, 3, 4, 0, 1], "auto").failures
