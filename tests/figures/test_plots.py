"""What a figure shows."""

import os
import subprocess
from pathlib import Path

import pytest
from helpers import CCEMU, SAVED_AS

import emulator as em
from emulator.sweeps.results import read_results

SWEEP = "sweep --pattern 3,1 -q 0:1:0.25 --scheme coded,leaders --workers 1 --out results.csv"


def drawn(rows, **options):
    figure = em.plot(rows, **options)
    figure.draw_without_rendering()
    return figure


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_formats(ccemu, kind, start):
    ccemu(SWEEP)
    ccemu(f"plot results.csv --out figure.{kind}")
    assert Path(f"figure.{kind}").read_bytes().startswith(start)


def test_lines_are_closed_forms_and_markers_are_measurements():
    with pytest.warns(UserWarning, match=r"F = 5,000 bits \(the default\). Finite random"):
        rows = em.sweep(
            users=4, cache_fraction="0.2,0.4", placement="decentralized", scheme="coded"
        )
    figure = drawn(rows)
    assert figure.get_supxlabel().startswith("F = 5,000 bits. Finite random placement")
    (axes,) = figure.axes
    series = {(line.get_marker(), tuple(line.get_ydata())) for line in axes.lines}
    for marker, column in (("s", "mean_rate"), ("None", "mean_theory"), ("None", "mean_cutset")):
        assert (marker, tuple(row[column] for row in rows)) in series
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Cache size, q = M/N", "Rate (files)")
    assert not figure.legends[0].get_window_extent().overlaps(axes.get_window_extent())


def test_the_axis_is_what_varies_most_and_the_rest_are_panels():
    rows = em.sweep(users="2:6", cache_fraction="0.25,0.5", scheme="coded")
    panels = drawn(rows, y="messages").axes
    assert [axes.get_title() for axes in panels] == ["q = 0.25", "q = 0.5"]
    assert (panels[0].get_xlabel(), panels[0].get_ylabel()) == ("Users, K", "Messages")
    assert len(drawn(rows, where={"cache_fraction": "1/4"}).axes) == 1


def test_what_was_not_decoded_is_not_drawn_as_measured():
    rows = em.sweep(users=2, cache_fraction="0,0.5", scheme="coded")
    rows[0]["failures"] = 1
    with pytest.warns(UserWarning, match="1 row with failures"):
        (axes,) = drawn(rows).axes
    assert [list(line.get_ydata()) for line in axes.lines if line.get_marker() == "s"] == [[0.5]]


def test_a_users_text_is_drawn_as_it_is():
    rows = [
        row | {"scheme": r"_$\nonsense$"}
        for row in em.sweep(users=2, cache_files=1, scheme="coded")
    ]
    figure = drawn(rows, title=r"$\frac{$")
    assert figure.legends[0].get_texts()[0].get_text() == r"_\$\nonsense\$"


def test_only_an_earlier_figure_is_replaced(ccemu, refusal):
    ccemu(SWEEP)
    Path("figure.svg").write_text("mine")
    assert "--force" in refusal("plot results.csv --out figure.svg")
    ccemu("plot results.csv --out figure.svg --force")
    ccemu("plot results.csv --out figure.svg --y messages --where scheme=coded")


@pytest.mark.parametrize("form", SAVED_AS)
def test_results_read_after_a_spreadsheet_has_saved_them(ccemu, form):
    ccemu(SWEEP)
    text = Path("results.csv").read_text().replace(",", ";").replace(".", ",")
    Path("saved.csv").write_bytes(SAVED_AS[form](text))
    assert read_results(Path("saved.csv")) == read_results(Path("results.csv"))


def test_a_sweep_over_m_is_plotted_against_m_with_no_tick_past_n():
    rows = em.sweep(users=3, files=19, cache_files="0:19", scheme="coded", theory_only=True)
    for options, label, end in (({}, "M (files)", 19), ({"x": "q"}, "q = M/N", 1)):
        (axes,) = drawn(rows, **options).axes
        assert axes.get_xlabel().endswith(label)
        assert 0.7 * end < max(axes.get_xticks()) <= end


def test_placements_share_a_panel_where_each_has_one_scheme():
    options = {"users": 4, "cache_fraction": "0:1:0.25", "theory_only": True}
    rows = em.sweep(**options, placement="centralized,prefix", scheme="coded,leaders")
    assert [len(drawn(rows, share_panel=shared).axes) for shared in (None, True)] == [2, 1]
    figure = drawn(rows, scheme="coded")
    assert legend(figure) == ["centralized, coded", "prefix, coded", "converse", "cut-set bound"]
    assert len(drawn(rows, scheme="coded", share_panel=False).axes) == 2


def test_lists_in_where_a_log_axis_and_a_size():
    rows = em.sweep(users="2:5", cache_fraction="0.1:0.9:0.1", scheme="coded", theory_only=True)
    for users in ("2,4", [2, 4]):
        figure = drawn(rows, where={"K": users}, log="y", size="7x3")
        assert [axes.get_title() for axes in figure.axes] == ["K = 2", "K = 4"]
    assert (figure.axes[0].get_yscale(), list(figure.get_size_inches())) == ("log", [7, 3])


@pytest.mark.parametrize(("zipf", "floor"), [(0, True), (1, False)])
def test_no_cut_set_bound_lies_under_a_mean_over_skewed_demands(zipf, floor):
    rows = em.sweep(users=3, cache_fraction="0,1/3", zipf=zipf, rounds=20, scheme="coded")
    names = legend(drawn(rows))
    assert ("cut-set bound" in names, "converse" in names) == (floor, False)


def test_an_edited_row_is_not_drawn_as_measured(ccemu):
    ccemu(SWEEP)
    Path("results.csv").write_text(
        Path("results.csv").read_text().replace(",1.5,1.5,1.5,", ",1.4,1.4,1.4,")
    )
    with pytest.warns(UserWarning, match="1 row edited"):
        figure = drawn("results.csv")
    assert [line.get_marker() for line in figure.axes[0].lines if 1.4 in line.get_ydata()] == ["."]


@pytest.mark.slow
def test_jupyters_backend_and_usetex_do_no_harm(ccemu):
    ccemu(SWEEP)
    Path("matplotlibrc").write_text("text.usetex: True\n")
    settings = os.environ | {"MPLBACKEND": "inline-but-not-installed", "PATH": ""}
    subprocess.run([*CCEMU, "plot", "results.csv", "--out", "figure.png"], env=settings, check=True)
    assert Path("figure.png").stat().st_size
