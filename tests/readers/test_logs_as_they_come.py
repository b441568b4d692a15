"""Logs of proxies, CDNs, disks and key-value stores, and tables from Python."""

import csv
import json
import random
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import emulator as em
from emulator.readers.frames import Frame
from emulator.readers.logs import LogFormat, read_log
from emulator.readers.table import Table

BLOCKS = "blocks.csv --file-column Offset --time-column Timestamp --window 1s -K 3"
SQUID = "squid.log --separator space --file-column 7 --user-column 3"

pytestmark = pytest.mark.usefixtures("misread_files")


@pytest.mark.parametrize(
    ("options", "right"),
    [
        ("blocks.csv --file-column DiskNumber --file-column Offset --user-column Hostname", {}),
        (BLOCKS, {"rounds": 6, "files": 2}),
        (f"{BLOCKS} --time-unit 100ns", {"rounds": 6, "files": 2}),
        ("array.json --file-column path --user-column client", {}),
        ("prefixed.log --file-column path --user-column client --time-column time", {}),
        ("day-1.csv --trace day-2.csv --file-column file --user-column user", {}),
    ],
)
def test_logs(ccemu, options, right):
    read = ccemu(f"demands --json --trace {options}").json
    right = {"requests": 12, "users": 3, "files": 4} | right
    assert {key: read[key] for key in right} == right


@pytest.mark.parametrize(
    ("options", "count"), [(SQUID, 6), ("operations.csv --file-column 2 --user-column 5", 4)]
)
def test_rows_that_are_no_downloads_are_counted_and_the_cure_works(ccemu, options, count):
    said = ccemu(f"demands --trace {options}").err
    assert f"{count} of 12 requests downloaded no object" in said
    cured = ccemu(
        f"demands --json --spread --trace {options}", *re.search("--keep .*", said)[0].split()
    )
    assert (cured.json["requests"], "warning" in cured.err) == (12 - count, False)


@pytest.mark.parametrize(
    ("options", "suggestion", "shown"),
    [
        ("squid.log", "like --file-column 7.", "3 (192.0.2.1, 192.0.2.2"),
        ("squid.log --no-header", "like --file-column 7.", "6 (GET, GET"),
        ("operations.csv", "like --file-column 2.", "6 (get, get, set"),
        ("blocks.csv -K 3", "with --file-column.", "5 Offset (0, 4096"),
    ],
)
def test_a_log_is_never_taken_for_a_table_of_demands(refusal, options, suggestion, shown):
    said = refusal(f"demands --trace {options}")
    assert suggestion in said
    assert shown in said


@pytest.mark.parametrize("name", ["{}", "/film-{}.mp4", "f{}"])
def test_a_table_of_demands_is_read_whatever_its_size(tmp_path, name):
    draw = random.Random(0)
    for _ in range(100):
        users, rounds, files = draw.randint(2, 9), draw.randint(1, 40), draw.choice([3, 30, 9000])
        rows = [[name.format(draw.randint(1, files)) for _ in range(users)] for _ in range(rounds)]
        (tmp_path / "t").write_text("".join(",".join(row) + "\n" for row in rows))
        assert read_log([tmp_path / "t"], LogFormat(header=False)).objects.shape == (rounds, users)


def test_the_quick_way_to_a_column_reads_as_the_careful_one(tmp_path, monkeypatch):
    draw, quick = random.Random(0), 0
    monkeypatch.setattr("emulator.readers.table._BLOCK_CHARACTERS", 9)
    for _ in range(300):
        lines = draw.choices(
            ["1,a", "2,", "3, b", "", ",c", "#x", "h,i", "4", '5,"d"'], [9] * 3 + [1] * 6, k=5
        )
        (tmp_path / "t").write_text("h,i\n" + "\n".join(lines))
        table = Table(tmp_path / "t", "t", 999, separator=",")
        if (found := table._plain_cells([1, 0], 1, 2, ["h", "i"])) is not None:
            table._plain_cells, quick = lambda *_: None, quick + 1
            stripped = [[cell.strip() for cell in column] for column in found]
            assert stripped == table.cells([1, 0], 1, 2, 1, ["h", "i"])
    assert quick > 50


def test_files_of_one_log_may_order_their_columns_differently(ccemu, refusal):
    Path("day-3.csv").write_text("file,user\na,u0\n")
    log = "demands --trace day-1.csv --trace day-3.csv --file-column file"
    assert ccemu(f"{log} --user-column user --json").json["files"] == 4
    assert "twice" in refusal(f"{log} --trace day-1.csv")


def test_an_option_given_twice_gets_a_note(ccemu):
    done = ccemu("run -K 2 --users 3 -q 1/3 --json")
    assert (done.json["users"], done.err) == (
        3,
        "ccemu: --users is given 2 times, and the last one counts\n",
    )


@pytest.mark.parametrize(
    "text", ["rank,domain\n3,c\n1,b\n2,a\n", "1,b\n2,a\n3,c\n", "site,Rank\nc,3\nb,1\na,2\n"]
)
def test_ranks_are_no_weights_but_give_the_order(ccemu, refusal, text):
    Path("ranks.csv").write_text(text)
    Path("library").mkdir()
    for name, size in zip("abc", (1, 100, 1), strict=True):
        Path("library", name).write_bytes(bytes(size))
    assert "has ranks" in refusal("compare -K 4 -q 0.1 --popularity ranks.csv")
    command = "sweep -K 1 -q 0 --library library --popularity ranks.csv --zipf 30 --rounds 9"
    assert ccemu(f"{command} --scheme coded --json").json["rows"][0]["bits"] == 800


def test_a_few_small_weights_are_no_ranks(ccemu):
    Path("w.csv").write_text("a,1\nb,2\nc,3\n")
    assert "3 weights" in ccemu("demands -K 2 --popularity w.csv").out


ASKED = ["c", "c", "c", "a", "b", "b"]


@pytest.mark.parametrize(
    "popularity",
    [
        pd.Series(ASKED).value_counts(),
        pd.Series(ASKED).value_counts(normalize=True).reset_index(),
        pd.Series(ASKED).value_counts().to_frame(),
        pd.Series([2, 2, 2, 0, 1, 1]).value_counts(),
        pd.Series([1, 2, 3]),
        pl.Series(ASKED).value_counts(sort=True),
        pl.Series(ASKED).value_counts(sort=True).lazy(),
    ],
    ids=lambda value: type(value).__name__,
)
def test_popularity_from_tables(popularity):
    library = em.Library.from_bytes(dict.fromkeys("abc", b"x"))
    assert em.Network(library, em.Top(1, "1/3", popularity)).deliver(["c"]).bits == 0


def requests(trace, **options):
    with warnings.catch_warnings(action="ignore"):
        (row,) = em.sweep(trace=trace, users=1, cache_fraction=0, scheme="coded", **options)
    return row["rounds"], row["files"]


def test_frames():
    assert (
        requests({"u": [1, 2, 3], "s": [3.5, 4.0, 5.0]}, file_column="u", keep={"s": [3.5, 4.0]})[0]
        == 2
    )
    assert requests(pd.DataFrame([[7, 1], [7, 2], [7, 3]]), file_column=1) == (3, 3)
    assert requests(pl.LazyFrame({"a": [1, 1, 2], "b": [1, 2, 1]}), file_column=["a", "b"]) == (
        3,
        3,
    )
    assert requests([{"u": [1]}, {"u": [2]}], file_column="u") == (2, 2)


def test_small_times(tmp_path):
    (tmp_path / "t").write_text("".join(json.dumps({"t": t, "u": 1}) + "\n" for t in (1e-5, 2.0)))
    frame = Frame.of({"t": np.array([10, 2_000_000], "timedelta64[us]"), "u": [1, 1]})
    for source in (tmp_path / "t", frame):
        assert read_log(
            [source], LogFormat(file_column=["u"], time_column=["t"])
        ).times.tolist() == [
            10,
            2_000_000,
        ]


@pytest.mark.parametrize("pattern", [b"(?P<u>.)", re.compile(b"(?P<u>.)"), "(?a)(?u)(?P<u>.)"])
def test_a_bad_line_format_is_bad_input(pattern):
    with pytest.raises(em.InputError, match="`line_format`"):
        requests("squid.log", file_column="u", line_format=pattern)


def test_a_wide_table_is_no_popularity():
    with pytest.raises(em.InputError, match="3 columns"):
        em.Top(1, 0, pd.DataFrame([[1, 2, 3]]))


def test_the_limit_on_cells_is_left_as_it_was(tmp_path):
    before = csv.field_size_limit()
    (tmp_path / "t").write_text(f'url,agent\n/a,"{"x" * (before + 1)}"\n')
    assert read_log([tmp_path / "t"], LogFormat(file_column=["url"])).names == ["/a"]
    assert csv.field_size_limit() == before
