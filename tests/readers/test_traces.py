"""Request logs, as people save them."""

from pathlib import Path

import pytest
from helpers import SAVED_AS

from emulator import InputError
from emulator.demands.traces import Trace
from emulator.readers.logs import LogFormat, read_log

ROUNDS = [["café", "a b"], ["café", "café"], ["€5", "a b"]]
WIDE = "user_1,user_2\ncafé,a b\ncafé,café\n€5,a b\n"
LONG = "time,user,url\n1,ann,café\n2,ann,café\n3,bo,a b\n4,ann,€5\n5,bo,café\n6,bo,a b\n"
EDITS = {
    "as it is": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "a separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "spaces": lambda text: text.replace(",", " , "),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "quotes": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "a title": lambda text: "Requests, March\n\n" + text,
    "rows of separators": lambda text: text.replace("\n", "\n,,\n"),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "capitals": lambda text: text.replace("user", "USER").replace("url", "Url"),
    "another column": lambda text: text.replace("\n", ",ok\n").replace("ok", "note", 1),
    "columns reversed": lambda text: "".join(
        ",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines()
    ),
}


@pytest.fixture
def read(tmp_path):
    def trace(data, *columns, users=None, files=None):
        (tmp_path / "log").write_bytes(data if isinstance(data, bytes) else data.encode())
        form = LogFormat(file_column=columns[:1], user_column=next(iter(columns[1:]), None))
        return Trace(read_log([tmp_path / "log"], form), users, files)

    return trace


def rounds(trace):
    return [[trace.label(file) for file in demand] for demand in trace.demands.tolist()]


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize(
    ("text", "columns"), [(WIDE, ()), (LONG, ("url", "user"))], ids=["wide", "long"]
)
def test_every_form_reads_like_the_clean_file(read, text, columns, edit):
    for form, save in SAVED_AS.items():
        assert rounds(read(save(EDITS[edit](text)), *columns)) == ROUNDS, form


def test_a_stray_byte_spoils_no_other_name(read):
    assert rounds(read(WIDE.encode().replace("€".encode(), b"\x80") + b"\x80,caf\xc3\xa9\n")) == [
        *ROUNDS,
        ["€", "café"],
    ]


@pytest.mark.parametrize(
    "text", ["1,2\n3,1\n", "Ann,Bo\n1,2\n3,1\n", ",0,1\n0,1.0,2.0\n1,3.0,1.0\n"]
)
def test_numbers_are_files(read, text):
    assert read(text).demands.tolist() == [[0, 1], [2, 0]]


def test_requests_are_dealt_in_turn(read):
    trace = read(LONG, "url", users=4)
    assert rounds(trace) == [["café", "café", "a b", "€5"]]
    assert trace.left_out == {"after the last round in which every user asks": 2}


def test_the_most_requested_objects_are_kept(read):
    trace = read(LONG + "7,,café\n8,cy,\n9,cy,café\n", "url", "user", users=2, files=2)
    assert rounds(trace) == ROUNDS[:2]
    assert trace.left_out == {
        "with no object": 1,
        "for objects outside the 2 most requested": 1,
        "with no user": 1,
        "from users outside the 2 busiest": 1,
        "after the last round in which every user asks": 1,
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (WIDE + "a,b,c\n", "line 5: this row has 3 cells"),
        (WIDE + '"a,b\nc,d\n', "line 5: a quotation mark is never closed"),
        ("a,b\nc,d\ne,f\n", "line 1: this row could be a header or data"),
        (WIDE + "1.23457E+11,x\n", "line 5: '1.23457E+11' is an id that a spreadsheet has rounded"),
        (LONG, "file_column='url'"),
        ("user_1,user_2\n", "a header and no requests"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"\x1f\x8b", "cannot be unpacked"),
    ],
)
def test_what_is_not_plain_is_refused_with_its_line(read, data, cause):
    with pytest.raises(InputError) as refusal:
        read(data)
    assert cause in str(refusal.value)


def test_written_demands_read_back(ccemu):
    drawn = ccemu("demands -K 5 -N 50 --model gibbs --rounds 300 --out demands.csv --json").json
    read = ccemu("demands --trace demands.csv -N 50 --out again.csv --json").json
    for name in ("rounds", "mean_distinct", "mean_correlation", "max_correlation"):
        assert read[name] == drawn[name]
    assert Path("again.csv").read_text() == Path("demands.csv").read_text()


def test_an_object_never_becomes_a_formula(ccemu, read):
    Path("log.csv").write_text("user_1,user_2\n=1+1,@cmd\n")
    ccemu("demands --trace log.csv --out demands.csv")
    assert Path("demands.csv").read_text().endswith("'=1+1,'@cmd\n")
    assert rounds(read(Path("demands.csv").read_text())) == [["=1+1", "@cmd"]]


def test_a_trace_can_name_real_files(ccemu, files):
    Path("log.csv").write_text("user_1,user_2\ncafé.pdf,sub/c.png\n")
    command = "sweep --trace log.csv --library library -q 0 --scheme uncoded --workers 1 --json"
    assert ccemu(command).json["rows"][0]["bits"] == 8 * (5000 + 333)
