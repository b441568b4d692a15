"""What `--draw page.html` records. `make test-browser` tries the page itself."""

import json
import re
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from helpers import OWN, PAIRS

from emulator.bits.field import field_of
from emulator.figures import sheet

TIAN_CHEN = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"


@pytest.fixture
def page(ccemu):
    def data(options, status=0):
        ccemu(f"run {options} --draw page.html", status=status)
        text = Path("page.html").read_text(encoding="utf-8")
        return json.loads(re.search(r'application/json">(.*?)</script>', text)[1])

    return data


def adds_up(data, own, size):
    field = field_of(size)

    def value(number):
        label, _, symbols, *_ = data["rows"][number]
        factor = re.match(r"(\d+)·", label)
        digits = list(map(int, symbols if size == 2 else symbols.split()))
        return field.times[int(factor[1]) if factor else 1][digits].astype(int)

    total = reduce(np.bitwise_xor if field.adds_by_xor else np.add, map(value, own["terms"]))
    return (total % size == value(own["result"])).all()


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ("-K 3 -q 1/3", 2),
        ("--demand 1,1,1,2 -N 2 -q 1/4 --scheme leaders --loss 0.2", 2),
        ("--demand 1,-,1 -q 0.3 --placement decentralized -F 40 --scheme balanced,greedy", 2),
        ("--access shared:2,1 -q 1/2 -N 2", 2),
        ("-K 3 -N 2 -q 2/3 --scheme d2d", 2),
        ("--library library --demand 1,2,- -q 1/3 --scheme coded", 2),
        ("-K 2 -q 1/4 --placement own.py:halves --scheme own.py:swap", 2),
        ("-K 3 -N 2 -q 1/3 --scheme own.py:pairs", 2),
        ("--code four.txt --scheme search", 4),
        (f"--code {TIAN_CHEN}", 5),
        ("-K 3 -N 2 -q 1/3 --antennas 2 --scheme zf", 256),
    ],
)
def test_every_sum_on_a_page_adds_up(page, files, options, field):
    Path("own.py").write_text(OWN + PAIRS)
    Path("four.txt").write_text("field 4\nZ1 = A1+2B1\nZ2 = A2+3B2")
    data = page(options)
    deliveries = [own for scheme in data["schemes"] for own in scheme["deliveries"]]
    sent = [s for own in deliveries for m in own["messages"] for s in m["sums"] if s["result"]]
    decoded = [step for own in deliveries for user in own["users"] for step in user["steps"]]
    assert all(adds_up(data, own, field) for own in sent + decoded)
    assert {data["rows"][step["result"]][4] for step in decoded} == {"wanted"}


def test_it_has_every_demand_with_its_real_count(page, ccemu):
    (scheme,) = page("-K 3 -q 1/3 --scheme leaders")["schemes"]
    counts = {"".join(own["demand"]): (own["bits"], own["unicast"]) for own in scheme["deliveries"]}
    assert (len(counts), counts["ABC"], counts["BBB"]) == (27, (1008, 2016), (672, 2016))


@pytest.mark.parametrize("fault", ["flip", "drop", "cache"])
def test_a_fault_is_recorded_as_a_failure(page, fault):
    own = page(f"-K 2 -q 1/2 --fault {fault}", status=1)["schemes"][0]["deliveries"][0]
    assert own["users"][0]["failure"]
    assert own["decoded"][0] < 2


def test_it_says_what_it_leaves_out(page):
    left_out = page("-K 9 -q 1/3 --scheme coded")["leftOut"]
    assert {"the other demands, which are too many", "all but the first 6 users"} < set(left_out)


def test_a_page_changes_no_result(ccemu):
    def results(more):
        found = ccemu(f"run -K 3 -q 1/3 --loss 0.3 --leaks --json {more}").json
        return found | {"results": [own | {"seconds": 0} for own in found["results"]]}

    assert results("--draw page.html") == results("")


def test_only_our_own_page_is_replaced(page, refusal):
    assert page("-K 2 -q 1/2") != page("-K 2 -q 0")
    Path("page.html").write_text("<p>mine</p>")
    assert "--force" in refusal("run -K 2 -q 1/2 --draw page.html")
    assert ".html" in refusal("run -K 2 -q 1/2 --draw page.txt")


def test_the_still_picture_marks_what_a_user_wants_and_cancels(ccemu, monkeypatch):
    marked = []
    monkeypatch.setattr(
        sheet.Sheet, "_draw_bar", lambda *drawn: marked.append((drawn[-1].label, drawn[-1].mark))
    )
    ccemu("run -K 3 -q 1/3 --scheme coded --explain 2 --draw picture.svg")
    wanted, cancelled = ([label for label, own in marked if own is mark] for mark in sheet.Mark)
    assert (wanted, cancelled) == (["B{1}", "B{3}"] * 2, ["A{2}", "C{2}"] * 2)
