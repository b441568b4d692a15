"""A comparison as plain data, for `em.compare` and for the command's JSON."""

from typing import Any

from emulator.comparison.cautions import Wait
from emulator.comparison.comparison import Comparison
from emulator.comparison.verdict import Case
from emulator.support.quantities import plain


def setting(case: Case) -> dict[str, Any]:
    return {
        "cache_fraction": plain(case.cache_fraction),
        "cache_files": plain(case.cache_fraction * case.model.files),
        "window": case.window and plain(case.window),
    }


def summary(comparison: Comparison) -> dict[str, Any]:
    first = comparison.cases[0]
    results = [
        {"strategy": result.strategy, "scheme": result.scheme, "rate": result.rate}
        | dict(zip(("ci_low", "ci_high"), result.interval, strict=True))
        | {"saving": case.saving(result), "uncoded_rate": result.uncoded_rate, "fill": result.fill}
        | {"measured": result.measured, "rounds": 0 if result.rate is None else case.rounds}
        | {"choice": result.choice, "failures": result.failures, **setting(case)}
        for case in comparison.cases
        for result in case.results.values()
    ]
    cases = [
        setting(case)
        | {"rounds": case.all_rounds, "measured_requests": case.all_requests}
        | {"multicast_saving": case.multicast_saving}
        | {"gain": case.gain, "pays": case.pays, "verdict": case.verdict}
        | {"wait_seconds": wait._asdict() if (wait := Wait.of(case.timing)) else None}
        for case in comparison.cases
    ]
    return {
        "users": first.model.users,
        "files": first.model.files,
        "requests": getattr(first.model, "requests", first.all_requests),
        "left_out": sum(getattr(first.model, "left_out", {}).values()),
        "known_catalog": comparison.known_catalog,
        "results": results,
        "cases": cases,
        "verdict": comparison.verdict,
        "unit": "requests" if first.file_bytes is None else "bytes",
        "cautions": [
            {"kind": caution.kind, "text": str(caution)} for caution in comparison.leading.cautions
        ],
        "notes": list(comparison.notes),
    }
