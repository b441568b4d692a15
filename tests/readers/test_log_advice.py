"""A log is read rightly or gets a caution, and following the advice gives the right answer."""

import io
import os
import re
import shlex
import threading
from datetime import timedelta
from pathlib import Path

import pandas
import pytest
from helpers import DATA

import emulator as em
from emulator.readers import text
from emulator.support import pipes

pytestmark = pytest.mark.usefixtures("misread_files")


def compared(ccemu, options):
    return ccemu("compare -K 3 -q 0.25 --json --trace", *shlex.split(options)).json


def caution(found, kind):
    return next((one["text"] for one in found["cautions"] if one["kind"] == kind), None)


@pytest.mark.parametrize(
    ("options", "kind", "advice"),
    [
        (
            "behind-proxy.log --file-column url --user-column client",
            "clients",
            "--user-column forwarded",
        ),
        ("signed-urls.log --file-column url", "queries", "--strip-query"),
        ("hosts.json --file-column uri", "ranges", "--file-column host"),
        (
            "front-door.json --file-column properties.requestUri",
            "sizes",
            "--size-column properties.responseBytes",
        ),
        ("bytes-read.json --file-column request.uri", "sizes", "--size-column size"),
        ("apt-cacher.log --separator | --file-column 5 --user-column 4", "statuses", "--keep 2=O"),
        ("lancache.log --file-column url", "clients", "--user-column client"),
    ],
)
def test_the_advice_settles_the_caution(ccemu, options, kind, advice):
    assert advice in caution(compared(ccemu, options), kind)
    found = compared(ccemu, f"{options} {advice}")
    assert (caution(found, kind), found["requests"], found["files"]) == (None, 12, 4)


def test_forwarded_is_the_client_behind_a_proxy(ccemu):
    command = "demands --trace behind-proxy.log --file-column url --json --user-column"
    assert ccemu(command, "forwarded").json["users"] == 3
    assert "--user-column forwarded" in ccemu(command, "client").err


def test_one_client_is_named(ccemu):
    assert (
        "names 1 client in column 'client'"
        in compared(ccemu, "one-client.csv --file-column url")["verdict"]
    )


def test_a_query_that_the_log_dropped_is_a_caution(ccemu):
    said = caution(
        compared(ccemu, "stripped-query.log --separator space --file-column 7"), "queries"
    )
    assert "end in '?'" in said
    assert "sizes differ" in said


def test_a_query_that_names_content_is_not_advised_away(ccemu):
    Path("log.csv").write_text(
        "url,bytes\n" + "".join(f"/watch?v={n},{900 + n}\n" for n in range(12))
    )
    assert caution(compared(ccemu, "log.csv --file-column url"), "queries") is None


def test_a_time_in_two_columns(ccemu):
    log = "date-and-time.csv --file-column url"
    (advice,) = re.findall(r"add (.*)\.", caution(compared(ccemu, log), "wait"))
    for options in (advice, "--time-column time --time-column date"):
        assert compared(ccemu, f"{log} {options}")["cases"][0]["wait_seconds"]["median"] == 120
    assert advice in ccemu(f"demands -K 3 --trace {log} --time-column date").err


def test_a_heading_does_not_overrule_unix_seconds(ccemu):
    found = compared(ccemu, "msec.json --file-column uri --time-column time_msec")
    assert found["cases"][0]["wait_seconds"]["median"] == 120


def test_durations_keep_their_unit():
    log = pandas.DataFrame(
        {"url": list("abcd" * 3), "at_ms": [timedelta(minutes=n) for n in range(12)]}
    )
    found = em.compare(trace=log, file_column="url", time_column="at_ms", users=3, cache_files=1)
    assert found["cases"][0]["wait_seconds"]["median"] == 120
    assert "if the times are seconds" not in found["verdict"]


def test_a_column_that_is_not_there_gets_their_number(refusal):
    assert "has 8 columns" in refusal("demands -K 3 --trace lancache.log --file-column 99")


def test_a_first_row_with_an_empty_cell_is_no_header(ccemu, refusal):
    assert "the weight of 'a' is empty" in refusal("demands -K 3 --popularity empty-weight.csv")
    for first in (",2,1", "1,,"):
        Path("rounds.csv").write_text(f"{first}\n1,2,3\n2,1,3\n3,1,2\n")
        found = ccemu("demands --trace rounds.csv --json").json
        assert (found["users"], found["rounds"], found["left_out"] > 0) == (3, 3, True)


def test_doubled_quotes_in_a_w3c_log_are_one(ccemu):
    Path("w3c.log").write_text('#Fields: c-ip cs-uri\n192.0.2.1 "/a ""b"" c"\n192.0.2.1 "/""d"""\n')
    ccemu("demands -K 1 --trace w3c.log --file-column cs-uri --out read.csv")
    assert pandas.read_csv("read.csv")["user_1"].tolist() == ['/a "b" c', '/"d"']


def test_a_log_packed_with_zstandard_and_piped(ccemu, monkeypatch):
    lines = (DATA / "misread/one-client.csv").read_bytes().splitlines(keepends=True)
    packed = b"".join(text._zstandard().compress(b"".join(part)) for part in (lines[:9], lines[9:]))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert ccemu("demands -K 4 --trace - --file-column url --json").json["requests"] == 640


@pytest.mark.parametrize("command", ["demands --trace -", "decode net/user-1.cache - --out got"])
def test_an_input_that_is_not_ready_is_not_cut_short(ccemu, monkeypatch, command):
    ccemu("place -K 2 -q 1/2 -F 10B --out net")
    ccemu("serve net --out round.bcast")
    data = b"1,2\n2,1\n" if "trace" in command else Path("round.bcast").read_bytes()
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    is_waiting = threading.Event()
    select = pipes.select.select
    monkeypatch.setattr(pipes.select, "select", lambda *lists: is_waiting.set() or select(*lists))

    def write_late():
        is_waiting.wait(20)
        os.write(writing, data)
        os.close(writing)

    threading.Thread(target=write_late, daemon=True).start()
    with os.fdopen(reading) as pipe:
        monkeypatch.setattr("sys.stdin", pipe)
        assert ccemu(command).status == 0
    assert is_waiting.is_set()
