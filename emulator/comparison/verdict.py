"""What may be said of a comparison: the answer, and then a line for all that it rests on."""

from collections.abc import Iterator, Sequence
from math import ceil

from emulator.comparison.case import THE_SAME, Case, Contest
from emulator.comparison.cautions import if_guessed
from emulator.comparison.strategies import PLAIN
from emulator.demands.traces import Trace
from emulator.support.quantities import counted, in_bits_a_second, in_bytes

DAY = 86_400
ENOUGH_OF_A_DAY = DAY / 2


def leading(cases: Sequence[Case]) -> Case:
    """The case in which coding does best."""

    def standing(case: Case) -> tuple[bool, bool, float]:
        gain = case.gain
        return case.contest is not None, case.pays, 0 if gain is None else gain

    return max(cases, key=standing)


def verdict_on(cases: Sequence[Case]) -> str:
    """Of several cases, it quotes the leading one."""
    best = leading(cases)
    contest = best.contest
    if contest is None:
        return "No verdict: no coded strategy was measured with full caches."
    if len(cases) == 1:
        opening = f"Coding {_outcome(contest)} the best plain cache ({contest.plain.name}):"
    else:
        opening = (
            f"{_tally(cases, contest)} It does best at {best.label}: against {contest.plain.name},"
        )
    waits = [caution for caution in best.cautions if caution.kind == "wait"]
    answer = " ".join([opening, _margin(contest), _amounts(best, contest), *waits])
    return "\n".join([answer, *_grounds(best, contest)])


def _outcome(contest: Contest) -> str:
    if contest.pays:
        return "beats"
    if contest.coded.is_below(contest.plain):
        return "does not clearly beat"
    return "does not beat"


def _tally(cases: Sequence[Case], best: Contest) -> str:
    judged = [case for case in cases if case.contest]
    among = f"the {counted(len(judged), 'case')}"
    if len(judged) < len(cases):
        among += " that could be measured"
    paying = sum(case.pays for case in judged)
    return f"Coding {_outcome(best)} the best plain cache in {paying or 'any'} of {among}."


def _margin(contest: Contest) -> str:
    name = contest.coded.name
    if not contest.coded.is_decoded:
        name += ", which is counted and not emulated,"
    gain = contest.gain
    if gain is None and contest.coded.rate:
        return f"{name} sends more, since its rival sends nothing."
    if gain is None or abs(gain) < THE_SAME:
        return "at best it sends the same."
    if gain < 0:
        return f"{name} sends {-gain:.1%} more."
    if contest.pays:
        return f"{name} sends {gain:.1%} less."
    return f"{name} sends {gain:.1%} less, which is within the noise."


def _amounts(case: Case, contest: Contest) -> str:
    """The unit, and with sizes the bytes that each of the two sends."""
    if case.file_bytes is None:
        return "That counts requests, as if all objects were of one size."
    bytes_for_rate = case.all_rounds * case.file_bytes

    def both(scale: float) -> str:
        coded = in_bytes(round(contest.coded.rate * bytes_for_rate * scale))
        plain = in_bytes(round(contest.plain.rate * bytes_for_rate * scale))
        return f"{coded} against {plain}"

    said = f"That is {both(1)} for {counted(case.all_requests, 'request')}"
    if case.rounds < case.all_rounds:
        said += ", judged by a sample"
    timing = case.timing
    if timing and timing.duration >= ENOUGH_OF_A_DAY:
        said += f", or {both(DAY / timing.duration)} a day at the log's pace{if_guessed(timing)}"
    return f"{said}."


def _grounds(case: Case, contest: Contest) -> Iterator[str]:
    if case.window:
        yield _busiest_window(case, contest, float(case.window))
    yield from (caution for caution in case.cautions if caution.kind != "wait")
    yield _rivals(case)
    if case.untried and not contest.pays:
        yield f"That leaves out {' and '.join(case.untried)}, for the cause in the notes."
    yield from _payback(case, contest)
    yield _assumptions(case)


def _busiest_window(case: Case, contest: Contest, seconds: float) -> str:
    """That sizes the link."""

    def pace(files: float) -> str:
        if case.file_bytes is None:
            return f"{files / seconds:.3g} files a second"
        return in_bits_a_second(8 * files * case.file_bytes / seconds)

    among = " of the sample" if case.rounds < case.all_rounds else ""
    coded = contest.coded
    plain = contest.plain
    return (
        f"In its busiest window{among}, {coded.name} sends {pace(coded.files.max())}, and "
        f"{plain.name} {pace(plain.files.max())}."
    )


def _rivals(case: Case) -> str:
    names = ", ".join(load.name for load in case.loads(PLAIN))
    said = f"The rivals were {names}, and each coded strategy's caches without XORs"
    if isinstance(case.model, Trace):
        return f"{said}, all with the same deadlines as coding."
    return f"{said}."


def _payback(case: Case, contest: Contest) -> Iterator[str]:
    """When the winner, with its filling counted, is ahead of every plain cache for good."""
    winner = contest.coded if contest.pays else contest.plain
    beaten = [other for other in case.loads(PLAIN) if winner.is_below(other)]
    behind = [(winner.fill - other.fill) / (other.rate - winner.rate) for other in beaten]
    rounds = ceil(max(behind, default=0))
    if not winner.fill or rounds <= 0:
        return
    if case.file_bytes is None:
        fill = counted(max(1, round(winner.fill)), "file")
    else:
        fill = in_bytes(round(winner.fill * case.file_bytes))
    said = (
        f"Filling the caches of {winner.name} takes {fill}, which is paid back after "
        f"{counted(rounds, 'round')}"
    )
    if isinstance(case.model, Trace) and rounds > case.all_rounds:
        said += f", where the measured part of the log has only {case.all_rounds:,}"
    yield f"{said}."


def _assumptions(case: Case) -> str:
    if not isinstance(case.model, Trace):
        known = "the popularity is known and steady"
    elif case.known_catalog:
        known = "the objects are known beforehand"
    else:
        known = "no object is known before it is asked for"
    file_bits = case.spec.network.file_size
    if file_bits is not None:
        known += f", that files have {counted(file_bits, 'bit')}"
    return f"This assumes that {known}, and that all the caches hear one broadcast link."
