"""A comparison as plain data, for `em.compare` and for the command's JSON."""

from typing import Any

from emulator.comparison.case import Case, Result
from emulator.comparison.cautions import Wait
from emulator.comparison.comparison import Comparison
from emulator.comparison.verdict import leading, verdict_on
from emulator.demands.traces import Trace
from emulator.support.quantities import plain


def setting(case: Case) -> dict[str, Any]:
    return {
        "cache_fraction": plain(case.cache_fraction),
        "cache_files": plain(case.cache_fraction * case.model.files),
        "window": case.window and plain(case.window),
    }


def summary(comparison: Comparison) -> dict[str, Any]:
    cases = comparison.cases
    model = cases[0].model
    return {
        "users": model.users,
        "files": model.files,
        "requests": model.requests if isinstance(model, Trace) else cases[0].all_requests,
        "left_out": model.left_out.total() if isinstance(model, Trace) else 0,
        "known_catalog": comparison.known_catalog,
        "results": [_result(case, result) for case in cases for result in case.results.values()],
        "cases": list(map(_case, cases)),
        "verdict": comparison.verdict,
        "unit": "requests" if cases[0].file_bytes is None else "bytes",
        "cautions": [{"kind": one.kind, "text": str(one)} for one in leading(cases).cautions],
        "notes": list(map(str, comparison.notes)),
    }


def _result(case: Case, result: Result) -> dict[str, Any]:
    load = result.load
    half = load.margin if load else None
    fields = {
        "strategy": result.strategy,
        "scheme": result.scheme,
        "rate": load.rate if load else None,
        "ci_low": load.rate - half if load and half is not None else None,
        "ci_high": load.rate + half if load and half is not None else None,
        "saving": case.saving(result),
        "uncoded_rate": result.uncoded.rate if load and result.uncoded else None,
        "fill": load.fill if load else None,
        "measured": load is not None and load.is_decoded,
        "rounds": case.rounds if load else 0,
        "choice": result.choice,
        "failures": result.failures,
    }
    if case.file_bytes is not None:
        fields["bytes"] = round(load.rate * case.all_rounds * case.file_bytes) if load else None
    return fields | setting(case)


def _case(case: Case) -> dict[str, Any]:
    return setting(case) | {
        "rounds": case.all_rounds,
        "measured_requests": case.all_requests,
        "multicast_saving": case.multicast_saving,
        "gain": case.gain,
        "pays": case.pays,
        "verdict": verdict_on([case]),
        "wait_seconds": Wait.of(case.timing)._asdict() if case.timing else None,
    }
