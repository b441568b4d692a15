"""What a figure shows."""

from pathlib import Path

import pytest
from helpers import SAVED_AS
from matplotlib.figure import Figure

import emulator as em
from emulator.sweeps.results import read_results

SWEEP = "sweep --pattern 3,1 -q 0:1:0.25 --scheme coded,leaders --workers 1 --out results.csv"


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Plots rows, and gives the figure as it was saved."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: figures.append(f) or save(f, *a, **k))

    def draw(rows, **options):
        em.plot(rows, tmp_path / "figure.png", **options)
        return figures.pop()

    return draw


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_formats(ccemu, kind, start):
    ccemu(SWEEP)
    ccemu(f"plot results.csv --out figure.{kind}")
    assert Path(f"figure.{kind}").read_bytes().startswith(start)


def test_lines_are_closed_forms_and_markers_are_measurements(drawn):
    rows = em.sweep(users=4, cache_fraction="0.2,0.4", placement="decentralized", scheme="coded")
    figure = drawn(rows)
    (axes,) = figure.axes
    series = {(line.get_marker(), tuple(line.get_ydata())) for line in axes.lines}
    for marker, column in (("s", "mean_rate"), ("None", "mean_theory"), ("None", "mean_cutset")):
        assert (marker, tuple(row[column] for row in rows)) in series
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Cache size, q = M/N", "Rate (files)")
    assert not figure.legends[0].get_window_extent().overlaps(axes.get_window_extent())


def test_the_axis_is_what_varies_most_and_the_rest_are_panels(drawn):
    rows = em.sweep(users="2:6", cache_fraction="0.25,0.5", scheme="coded")
    panels = drawn(rows, y="messages").axes
    assert [axes.get_title() for axes in panels] == ["q = 0.25", "q = 0.5"]
    assert (panels[0].get_xlabel(), panels[0].get_ylabel()) == ("Users, K", "Messages")
    assert len(drawn(rows, where={"cache_fraction": "1/4"}).axes) == 1


def test_what_was_not_decoded_is_not_drawn_as_measured(drawn):
    rows = em.sweep(users=2, cache_fraction="0,0.5", scheme="coded")
    rows[0]["failures"] = 1
    with pytest.warns(UserWarning, match="1 row with failures"):
        (axes,) = drawn(rows).axes
    assert [list(line.get_ydata()) for line in axes.lines if line.get_marker() == "s"] == [[0.5]]


def test_a_users_text_is_drawn_as_it_is(drawn):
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
