"""A program written against a release keeps working: its answers may gain keys and schemes."""

import json

import pytest
import released

STORED = json.loads(released.ANSWERS.read_text())

# Words for people, and clocks. They must be there, and may say anything.
FREE = {"notes", "seconds", "verdict"}
# These may improve, which changes how they send as well as how much.
IMPROVING = {"auto", "greedy"}
AMOUNTS = {"bits", "rate", "mean_rate", "channel_bits", "mean_channel_rate"}
KEPT = {"scheme", "decoded", "failures", "failed_users", "problems", "point"}
# These count the list of messages, whose format has a version of its own.
DESCRIBED = {"overhead_bits", "header_bits", "channel_bits", "mean_channel_rate", "repair_bits"}
DESCRIBED |= {"packets", "sends", "expected_sends"}
EQUAL_FILES_ONLY = {"gap_closed", "cutset", "cutset_exact", "mean_cutset"}
EQUAL_FILES_ONLY |= {"peak_rate", "peak_rate_exact"}
EQUAL_CACHES_ONLY = {"best_uncoded", "best_uncoded_exact", "converse", "converse_exact"}


def is_counted_on_the_clock(key, old, path):
    """On a log, plain caches are counted request by request, and no longer decoded in rounds."""
    if "compare --trace" not in path:
        return False
    return key == "measured" or (old.get("strategy") == "listening" and key != "strategy")


def is_corrected(key, old, path):
    """Figures that misled: a bound that does not hold, and one random placement's ± 0."""
    is_interval = (
        str(key).endswith(("ci_low", "ci_high")) and old.get("placement") == "decentralized"
    )
    unequal = "--library" in path or "--size-column" in path
    is_curve_on_unequal_caches = key in EQUAL_CACHES_ONLY and "own.py:scattered" in path
    return is_interval or is_curve_on_unequal_caches or (key in EQUAL_FILES_ONLY and unequal)


def differences(old, new, path):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif old.get("scheme") in IMPROVING and key not in KEPT:
                if key in AMOUNTS and value is not None and new[key] > value:
                    yield f"{path}.{key} grew from {value} to {new[key]}"
            elif is_counted_on_the_clock(key, old, path):
                continue
            elif is_corrected(key, old, path):
                if new[key] is not None:
                    yield f"{path}.{key} is {new[key]}, which misleads"
            elif key in DESCRIBED and ("--loss" in path or "serve" in path):
                if new[key] > 1.1 * value:
                    yield f"{path}.{key} grew from {value} to {new[key]}"
            elif key not in FREE:
                yield from differences(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and old and isinstance(old[0], dict):
        name = "strategy" if "strategy" in old[0] else "scheme"
        rows = [row for row in new if row.get(name) in {row.get(name) for row in old}]
        yield from differences(dict(enumerate(old)), dict(enumerate(rows)), path)
    elif path.endswith(".failures") and isinstance(old, list):  # A reason may go on to say why.
        if [[*failure[:2], failure[2].partition(":")[0], failure[3]] for failure in new] != old:
            yield f"{path} was {old}, and is {new}"
    elif path.endswith(".problems") and "--code" in path:  # Files go by their author's letters.
        if [
            problem.replace("file 2", "file B").replace("file 1", "file A") for problem in old
        ] != new:
            yield f"{path} was {old}, and is {new}"
    elif new != (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old):
        yield f"{path} was {old}, and is {new}"


@pytest.mark.parametrize("case", released.CASES)
def test_released_answers_stand(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(differences(STORED[case], released.answers(case), case)) == []


@pytest.mark.parametrize(
    "new", [{"scheme": "auto", "bits": 6}, {"scheme": "auto"}, {"scheme": "coded", "bits": 5}]
)
def test_a_break_is_noticed(new):
    assert list(differences([{"scheme": "auto", "bits": 5}], [new], "case"))
