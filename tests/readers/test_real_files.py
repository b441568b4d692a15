"""Files in the shapes that people really have."""

import bz2
import gzip
import lzma
import unicodedata
from pathlib import Path

import networkx as nx
import pytest
from helpers import DATA

from emulator.readers import logs
from emulator.readers.logs import LogFormat
from emulator.readers.times import SECOND

FILES = DATA / "misread"
GRAPH = "demands --model gibbs --burn-in 5 --rounds 20 --json --graph"


@pytest.mark.parametrize(
    "name",
    ["pop_names_with_commas.intra", "adjacency_matrix.csv", "named_header.csv", "count_line.txt"],
)
def test_graphs(ccemu, name):
    found = ccemu(GRAPH, FILES / name).json
    assert (found["users"], found["edges"]) == (5, 6)
    assert "5 nodes" in found["notes"][0]


@pytest.mark.parametrize(("name", "form"), [("g.dot", "DOT"), ("routers.cch", "RocketFuel")])
def test_other_formats_are_refused_by_name(refusal, name, form):
    assert form in refusal(GRAPH, FILES / name)


@pytest.mark.parametrize(
    ("suffix", "write"),
    [
        *(("graphml", nx.write_graphml), ("gml", nx.write_gml), ("gexf", nx.write_gexf)),
        *(("net", nx.write_pajek), ("g6", nx.write_graph6), ("adjlist", nx.write_adjlist)),
        *(("edges", nx.write_edgelist), ("gml.gz", nx.write_gml)),
    ],
)
def test_what_networkx_writes(ccemu, suffix, write):
    write(nx.house_graph(), f"g.{suffix}")
    found = ccemu(GRAPH, f"g.{suffix}").json
    assert (found["users"], found["edges"]) == (5, 6)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("w3c_fields.log", "--file-column|cs-uri-stem|--user-column|c-ip"),
        ("hash_space_header.txt", "--file-column|object|-K|3"),
        ("hash_header_with_commas.csv", "--file-column|object id|-K|3"),
        ("ratings_colons.dat", "--file-column|2|--user-column|1"),
        ("ratings_colons.dat", "--file-column|2|--user-column|1|--separator|::"),
        ("access_combined.log", "--file-column|url|--user-column|client|--time-column|time"),
        ("access_common_mixed_http.log", "--file-column|url|--user-column|client"),
        ("files_one_column_header.csv", "-K|3"),
        ("titles_one_column.txt", "--file-column|1|-K|3|--separator|none"),
    ],
)
def test_logs(ccemu, name, options, pack):
    Path("log").write_bytes(pack((FILES / name).read_bytes()))
    found = ccemu("demands --trace log --json", *options.split("|")).json
    assert [found[key] for key in ("rounds", "users", "files", "mean_distinct")] == [4, 3, 4, 2]
    assert found["notes"][0].startswith("read log as")


def test_where_two_readings_are_likely_the_option_is_named(ccemu, refusal):
    assert "--file-column" in refusal("demands --trace", FILES / "ratings_camel.csv")
    titles = ccemu("demands --file-column 1 -K 3 --trace", FILES / "titles_one_column.txt")
    assert "--separator none" in titles.out


def test_the_size_limit_is_on_what_a_log_unpacks_to(refusal, monkeypatch):
    monkeypatch.setattr(logs, "MOST_BYTES", 1000)
    Path("log.gz").write_bytes(gzip.compress(b"1,2\n" * 1000))
    assert "limit" in refusal("demands --trace log.gz")


def test_a_long_cell_is_no_unclosed_quote(ccemu):
    Path("log.csv").write_text(f"url,agent\n/a,{'x' * 300_000}\n/b,y\n")
    assert ccemu("demands --trace log.csv --file-column url -K 2 --json").json["files"] == 2


@pytest.mark.parametrize("path", sorted(FILES.glob("pda_*")), ids=lambda path: path.stem)
def test_arrays(ccemu, path):
    finished = ccemu("run --scheme pda --json --pda", path)
    assert (finished.json["users"], finished.json["cache_fraction"]) == (4, "1/2")
    assert finished.results["pda"]["theory_exact"] == "2/3"


def test_latex_decoration(ccemu):
    Path("a.tex").write_text(
        r"\begin{tabular}{cc} \cellcolor{red!20}$*$ & \boxed{1} \\ \hline \textbf{1} & $\star$ "
        r"\nonumber \end{tabular} \caption{A $(2,2,1,1)$ array} \label{t:1}"
    )
    assert ccemu("run --scheme pda --json --pda a.tex").results["pda"]["rate"] == 0.5


@pytest.mark.parametrize(
    "times",
    [
        ("1700000090", "1700000000"),
        ("1700000090000", "1700000000000"),
        ("2024-03-01T10:01:30Z", "2024-03-01T11:00:00+01:00"),
        ("2024-03-01 00:00:30.5", "2024-02-29 23:59:00.5"),
        ("01/Mar/2024:10:01:30 +0000", "01/Mar/2024:05:00:00 -0500"),
        ("13/03/2024 00:00:30", "12/03/2024 23:59:00"),
    ],
)
def test_times(tmp_path, times):
    (tmp_path / "log").write_text("when,url\n" + "".join(f"{time},/a\n" for time in times))
    later, earlier = logs.read_log(
        [tmp_path / "log"], LogFormat(file_column=["url"], time_column=["when"])
    ).times
    assert later - earlier == 90 * SECOND


def test_dates_that_read_two_ways_are_refused(refusal):
    Path("log").write_text("when,url\n03/04/2024,/a\n04/03/2024,/b\n")
    assert "03/04/2024" in refusal("demands --trace log --file-column url --time-column when -K 1")


def test_names_match_in_any_unicode_form_and_a_partial_match_is_said(ccemu):
    Path("library").mkdir()
    Path("library", unicodedata.normalize("NFD", "café.txt")).write_bytes(bytes(10))
    Path("library/big").write_bytes(bytes(990))
    Path("log.csv").write_text("url\ncafé.txt\ncafé.txt\ngone\n")
    finished = ccemu("sweep --trace log.csv --library library -K 1 -q 0 --scheme coded --json")
    assert finished.json["rows"][0]["mean_rate"] == 0.02
    assert "only 1 of the log's 2 names match" in finished.err


@pytest.mark.parametrize("header", ["", "file;weight\n", "Film;Aufrufe\n"])
@pytest.mark.parametrize("weight", ["1,200.5", "1 200", "NaN", "#DIV/0!", "12k"])
def test_a_badly_written_first_weight_is_no_title(refusal, header, weight):
    Path("weights.csv").write_text(f"{header}1;{weight}\n2;300\n3;80\n")
    said = refusal("rates -K 3 -N 3 -M 1 --placement top --popularity weights.csv")
    assert f"line {1 + bool(header)}: this is not a name and a weight" in said


def test_times_that_could_be_a_spreadsheets_days_are_pointed_out(tmp_path):
    (tmp_path / "log").write_text("when,url\n45364.42,/a\n45365.5,/b\n")
    assert (
        "spreadsheet's days"
        in logs.read_log(
            [tmp_path / "log"], LogFormat(file_column=["url"], time_column=["when"])
        ).notes[0]
    )
