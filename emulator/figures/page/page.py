"""Delivers the demands of a page, and writes it as one file that loads nothing."""

import json
from collections.abc import Sequence
from importlib.resources import files
from itertools import product
from pathlib import Path
from string import Template
from zlib import crc32

from emulator.figures.page.recorder import Data, Recorder
from emulator.network.network import Network
from emulator.network.report import Report
from emulator.plans.demand import Demand, asking
from emulator.plans.notation import title
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import BUILT_IN
from emulator.support.errors import InputError
from emulator.support.files import check_target, staged
from emulator.support.quantities import counted

MOST_DEMANDS = 256
MOST_PIECES = 10_000  # In all the deliveries of a page.
MOST_BITS = 2**31  # In all the files that are decoded for it.

_OURS = b'<meta name="generator" content="ccemu">'


def check_page(path: Path, overwrite: bool, library: Path | None) -> None:
    """Refuses a path before any work is done. A page of our own may be replaced."""
    check_target(path, overwrite or (path.is_file() and _OURS in path.read_bytes()), library)


def write_page(
    path: Path, network: Network, delivered: Sequence[tuple[Scheme, Report]], fault: str | None
) -> None:
    """It opens on the demand that was `delivered`, and has the others too if they are few."""
    recorder = Recorder(network)
    demands = _demands(recorder, [report for _, report in delivered])
    unicast = [_unicast_bits(network, demand) for demand in demands]
    schemes = [
        {"name": scheme.name, "deliveries": _deliveries(recorder, scheme, demands, unicast)}
        for scheme, _ in delivered
    ]
    data = {"title": title(network.layout), "schemes": schemes, **recorder.network()}
    data["fault"] = fault
    data["mark"] = f"{crc32(json.dumps(data).encode()):08x}"
    parts = {kind: _source(f"page.{kind}") for kind in ("css", "js")}
    text = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    with staged(path) as file:
        file.write(Template(_source("page.html")).substitute(parts, data=text).encode())


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _demands(recorder: Recorder, reports: Sequence[Report]) -> list[Demand]:
    """The run's own comes first. Idle users stay idle."""
    layout = recorder.layout
    first = reports[0].demand
    count = layout.files ** len(asking(first))
    pieces = count * sum(report.terms for report in reports)
    bits = count * len(reports) * layout.users * max(layout.file_sizes.histogram)
    if count > 1 and (count > MOST_DEMANDS or pieces > MOST_PIECES or bits > MOST_BITS):
        cause = "many" if count > MOST_DEMANDS else "large"
        recorder.left_out[f"the other demands, which are too {cause}"] = None
        return [first]
    choices = ([None] if file is None else range(layout.files) for file in first)
    return list(dict.fromkeys([first, *product(*choices)]))


def _deliveries(
    recorder: Recorder, scheme: Scheme, demands: Sequence[Demand], unicast: Sequence[int | None]
) -> list[Data]:
    found = []
    for demand, bits in zip(demands, unicast, strict=True):
        try:
            found.append(recorder.delivery(demand, scheme) | {"unicast": bits})
        except InputError:  # Such as a demand that a code file lacks.
            if not found:
                raise
    refused = len(demands) - len(found)
    if refused:
        recorder.left_out[f"{counted(refused, 'demand')} that {scheme.name} refuses"] = None
    return found


def _unicast_bits(network: Network, demand: Demand) -> int | None:
    """None unless unicast gives every user its file."""
    if not BUILT_IN["unicast"].applies_to(network.placement):
        return None
    network.channel.round = 0
    report = network.deliver(demand, "unicast")
    if report.failures:
        return None
    return report.bits
