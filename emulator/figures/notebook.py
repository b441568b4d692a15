"""How a network and a report look in Jupyter. Every name is escaped, and so stays text."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

from emulator.network.network import Network
from emulator.network.report import Report
from emulator.network.reporting import MOST_KEPT_PIECES
from emulator.plans.notation import file_legend
from emulator.support.quantities import count, short
from emulator.support.text import printable

MOST_CACHES = 20


def network_html(network: Network) -> str:
    rows = list(islice(network.cache_lines(), MOST_CACHES))
    more = len(network.caches) - MOST_CACHES
    if more > 0:
        rows.append((f"and {more:,} more", "", ""))
    lines = repr(network).strip("<>"), file_legend(network.layout)
    return "".join(f"<p>{_text(line)}</p>" for line in lines) + _table(("", "holds", "size"), rows)


def report_html(report: Report) -> str:
    plan = report._plan
    bound = report.lower_bound_bits
    cells = {
        "scheme": report.title,
        "messages": count(report.messages),
        "bits": count(report.bits),
        "rate": short(report.rate),
        "closed form": "none" if report.theory is None else short(report.theory),
        "bound for these caches": "none" if bound is None else f"{count(bound)} bits",
        "decoded": f"{report.decoded}/{report.asked}",
    }
    notes = [
        *report.notes,
        *(
            f"User {f.user + report._layout.names.first_user}: {f.reason}"
            for f in report.failures[:5]
        ),
    ]
    if plan is None or plan.terms > MOST_KEPT_PIECES:
        plan = None
        notes.append("There are too many pieces for a picture.")
    html = _table(list(cells), [list(cells.values())]) + "".join(
        f"<p>{_text(n)}</p>" for n in notes
    )
    if plan is None:
        return html
    from emulator.figures.picture import picture

    image = picture([(report, plan)])._repr_png_()
    source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
    return f'{html}<img alt="The library, the caches and the messages" src="{source}">'


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{_text(c)}</{tag}>' for c in cells)
            + "</tr>"
        )

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


def _text(text: str) -> str:
    """MathJax skips the class, and would read dollars and backslashes as TeX."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{escape(printable(text))}</span>'
