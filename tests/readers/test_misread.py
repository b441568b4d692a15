"""Files in shapes that people have, each with its right reading or its true cause."""

import bz2
import gzip
import lzma
import warnings
from pathlib import Path

import pandas as pd
import pytest

import emulator as em

WEB = "--file-column url --user-column client --time-column time"
ALB = r'\S+ (?P<time>\S+) \S+ (?P<client>[\d.]+):\d+ .*?"\w+ (?P<url>\S+)'
SYSLOG = r'nginx: (?<client>\S+) .*\[(?<time>.*?)\] "\w+ (?<url>\S+)'
GRAPH = "demands --model gibbs --burn-in 5 --rounds 20 --graph"

pytestmark = pytest.mark.usefixtures("misread_files")


@pytest.mark.parametrize(
    ("options", "right"),
    [
        (f"ipv6.log {WEB}", {}),
        (f"vhost-first.log {WEB}", {}),
        (f"vhost-port.log {WEB}", {"files": 8}),
        (f"forwarded-for.log {WEB}", {}),
        ("zeek-http.log --file-column uri --user-column id.orig_h --time-column ts", {}),
        ("nginx.jsonl --file-column uri --user-column remote_addr --time-column time", {}),
        ("w3c-date.log --file-column cs-uri --user-column c-ip --time-column time", {}),
        ("ms.csv --file-column object --time-column timestamp_ms --window 1s -K 3", {"rounds": 5}),
        (
            "ms.csv --file-column 3 --time-column 1 --header --time-unit s --window 1s -K 3",
            {"rounds": 12},
        ),
        ("metacdn.csv --file-column cacheKey --size-column objectSize -K 3", {}),
        ("wide-header.tsv --file-column url -K 3", {}),
        (
            "kuairec.csv --file-column video_id --user-column user_id --time-column timestamp "
            "--spread",
            {"left_out": 1},
        ),
        (
            "statuses.log --file-column url -K 1 --keep status=200 --keep method=GET",
            {"requests": 3, "users": 1, "files": 2},
        ),
    ],
)
def test_logs(ccemu, options, right):
    read = ccemu(f"demands --json --trace {options}")
    right = {"requests": 12, "users": 3, "files": 4} | right
    assert {key: read.json[key] for key in right} == right
    assert "warning" not in read.err


@pytest.mark.parametrize(("name", "form"), [("alb.log", ALB), ("syslog-prefix.log", SYSLOG)])
def test_a_line_format_reads_any_log(ccemu, name, form):
    Path(name).write_text(Path(name).read_text() + "restarted\n")
    read = ccemu(f"demands --json --trace {name} {WEB} --line-format", form).json
    assert (read["requests"], read["users"], read["files"]) == (12, 3, 4)
    assert "skipped 1 line in another form (13)" in read["notes"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("demands --trace alb.log --separator space --file-column 13 --user-column 4", "a port"),
        ("demands --trace statuses.log --file-column url -K 1", "7 of 12 requests downloaded no"),
        (f"demands --trace ipv6.log {WEB} -N 1 -K 1", "most of the log is not used"),
        ("demands --trace t.csv --file-column url --time-column t --window 1s -K 2", "--time-unit"),
        (f"{GRAPH} alone.txt", "has no edges"),
    ],
)
def test_an_unlikely_reading_gets_a_warning(ccemu, command, words):
    Path("t.csv").write_text("t,url\n" + "".join(f"{100 * n},/{n % 3}\n" for n in range(12)))
    Path("alone.txt").write_text("a\nb\nc\n")
    line, *_ = [line for line in ccemu(command).err.splitlines() if "warning" in line]
    assert words in line


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"demands --trace syslog-prefix.log {WEB}", "--line-format"),
        ("demands --trace syslog-prefix.log", "--line-format"),
        ("demands --trace nginx.jsonl", "--file-column uri"),
        ("demands --trace ipv6.log --file-column url -K 1 --keep status=404", "has 200"),
        ("demands --trace ipv6.log --file-column u --line-format (?P<u>x{9})", "matches no line"),
        ("demands --trace ipv6.log --file-column u --line-format (", "not a regular expression"),
        ("demands --trace second-stream.csv.bz2 --file-column file -K 1", "cannot be unpacked"),
        ("demands --trace shifted.tsv --file-column url -K 1", "wider than the rows"),
        ("demands --trace sizes.csv --file-column url --size-column size -K 1", "line 3"),
        ("demands -K 4 --popularity pagecounts.txt", "--weight-column"),
        ("demands -K 4 --popularity pop-thousands.csv", "line 2: '12.000' could be"),
        ("run --access access-header.csv -q 1/2", "line 1: this looks like a header"),
        (f"{GRAPH} lists.net", "Pajek with a section *Edgeslist"),
        (f"{GRAPH} d3.json", "D3"),
    ],
)
def test_a_refusal_names_the_cause(refusal, command, words):
    Path("shifted.tsv").write_text("row\ttime\turl\treferrer\n1\t/a\t/b\n2\t/a\t/c\n")
    Path("sizes.csv").write_text("url,note,size\n/a,big,5\n/b,small,big\n")
    assert words in refusal(command)


@pytest.mark.parametrize(
    ("options", "first", "files"),
    [
        ("pagecounts.txt --weight-column 3", "en Main_Page 9000", 4),
        ("uniq-c.txt", "/a.mp4 900", 4),
        ("pop-total.csv", "intro.mp4 600", 3),
        ("pop-total.csv --weight-column views", "intro.mp4 600", 3),
    ],
)
def test_popularity(ccemu, options, first, files):
    read = ccemu(f"demands --json -K 4 --popularity {options}").json
    assert read["files"] == files
    assert f"({first}, …)" in read["notes"][0]


def test_an_edge_list_with_pipes(ccemu):
    read = ccemu(f"{GRAPH} pipes.txt --json").json
    assert (read["users"], read["edges"]) == (5, 6)


@pytest.mark.parametrize(
    ("name", "users", "rate"),
    [("pda-title.txt", 4, "2/3"), ("pda-blanks.tex", 3, "1"), ("pda-letters.tex", 3, "1")],
)
def test_arrays(ccemu, name, users, rate):
    run = ccemu(f"run --json --scheme pda --pda {name}")
    assert (run.json["users"], run.results["pda"]["theory_exact"]) == (users, rate)


@pytest.mark.parametrize("packer", [bz2, lzma, gzip])
def test_every_stream_of_a_packed_file_is_read(ccemu, refusal, packer):
    first, second = packer.compress(b"url\n/a\n/b\n"), packer.compress(b"/c\n/a\n")
    Path("log").write_bytes(first + bytes(8) + second + bytes(4))
    assert ccemu("demands --json --trace log -K 1").json["requests"] == 4
    for damaged in (second[:-5], b"x" + second):
        Path("log").write_bytes(first + damaged)
        assert "cannot be unpacked" in refusal("demands --trace log -K 1")


def test_nested_json_keys_have_dotted_names(ccemu):
    lines = (f'{{"request": {{"uri": "/{n % 3}", "ip": {n % 2}}}}}\n' for n in range(6))
    Path("log").write_text("".join(lines))
    read = ccemu("demands --json --trace log --file-column request.uri --user-column request.ip")
    assert (read.json["users"], read.json["files"], read.json["rounds"]) == (2, 3, 3)


def test_a_frame_reads_as_its_file_does(tmp_path):
    columns = {"file_column": "video_id", "user_column": "user_id", "time_column": "time"}
    frame = pd.read_csv(path := tmp_path / "kuairec.csv", parse_dates=["time"])
    with warnings.catch_warnings(action="ignore"):
        rows = [
            em.sweep(trace=trace, cache_fraction="1/3", scheme="coded", **columns)[0]
            for trace in (path, frame, frame.to_dict("list"))
        ]
    assert len({(row["point"], row["mean_rate"]) for row in rows}) == 1


def test_a_doubt_is_a_warning_at_the_callers_line():
    log = {"url": ["/a", "/b"], "status": [200, 404]}
    with pytest.warns(UserWarning) as caught:
        em.sweep(trace=log, file_column="url", users=1, cache_fraction=0, scheme="coded")
    assert [w.filename for w in caught if "{'status': '200'}" in str(w.message)] == [__file__]
