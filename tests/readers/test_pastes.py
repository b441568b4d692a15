"""Examples as authors write them are read whole, and a wrong one never passes."""

import random
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import emulator as em

MISREAD = Path(__file__).parents[1] / "data" / "misread"
HALF = Fraction(1, 2)
TWO_CACHES = "Z1 = A1, B1\nZ2 = A2, B2\n"


def point(text):
    found = em.verify(em.Code(text))
    assert not found.failures
    return found.cache_files, found.worst_rate


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("bare-messages.txt", (1, HALF)),
        ("demand-then-bare.txt", (1, HALF)),
        ("table-and-steps.tex", (1, 1)),
        ("slide.tex", (1, HALF)),
        ("prose.tex", (1, HALF)),
        ("families.tex", (1, 1)),
        ("indexed.tex", (1, 1)),
        ("subsets.tex", (2, Fraction(2, 3))),
        ("half-open.tex", (1, 1)),
        ("messages-named-w.tex", (1, 1)),
        ("from-pdf.txt", (1, HALF)),
        ("table-from-pdf.txt", (1, HALF)),
        pytest.param("long-range.tex", (5000, HALF), marks=pytest.mark.slow),
    ],
)
def test_files_as_people_have_them(name, right):
    assert point((MISREAD / name).read_text("utf-8")) == right


def test_a_message_with_no_label_is_not_put_in_a_cache(ccemu):
    assert "FAILED" in ccemu("verify --code", MISREAD / "bare-wrong.txt", status=1).out


@pytest.mark.parametrize(
    ("text", "right"),
    [
        (
            r"""\begin{example}[Two users]\label{ex:two}
            Consider $N=K=2$, so that there are two files, say $W_1=A$ and $W_2=B$, and a cache
            of size $M=1$. We split both files into two subfiles of equal size, i.e.,
            $A=(A_1,A_2)$ and $B=(B_1,B_2)$. In the placement phase, we set $Z_1=(A_1,B_1)$ and
            $Z_2=(A_2,B_2)$ (see Fig.~\ref{fig:two}). Assume that user one requests file $A$ and
            user two requests file $B$. Given that user one already has subfile $A_1$ of $A$, it
            only needs to obtain the missing subfile $A_2$. The server can therefore simply
            transmit $A_2\oplus B_1$, where $\oplus$ denotes bitwise XOR. Since user one has
            $B_1$, it can recover $A_2$ from $A_2 \oplus B_1$. This saves 50% of the load.
            \end{example}""",
            (1, HALF),
        ),
        (
            "User 1 caches $A_1$ and $B_1$, and user 2 caches $A_2$ and $B_2$. For the demand "
            r"vector $(B,A)$, instead of sending $B_2$ and $A_1$, the server "
            r"sends $B_2\oplus A_1$.",
            (1, HALF),
        ),
        (
            TWO_CACHES
            + r"""\begin{tabular}{|l|p{3cm}|} Demand & Transmission \\ \hline
            $(A,B)$ & $A_2 \oplus B_1$ \\ $(B,A)$ & $B_2 \oplus A_1$ \\ \end{tabular}""",
            (1, HALF),
        ),
        (
            r"""Let $(N,K,t) = (3,3,1)$. $Z_k = \{W_{n,T} \mid T \in \binom{[K]}{t}, T \ni k,
            n = 1,\ldots,N\}$. For $\mathbf{d} = (1,1,2)$ the server sends
            $Y_S = \sum_{\substack{k \in S}} W_{d_k, S \backslash k}$ for each
            $S \subset [K]$ with $|S| = t + 1$.""",
            (1, 1),
        ),
        (
            r"""K = 3, N = 3 \\ Z_k = \{W_{1,k}, W_{2,k}, W_{3,k}\} \\
            X_{\{i,j\}} = W_{d_i,j} \oplus W_{d_j,i}, \quad 1 \le i < j \le K""",
            (1, 1),
        ),
        (TWO_CACHES + r"\{1,2\}: {\color{red} A_2} \oplus \myblue{B_1}", (1, HALF)),
        (TWO_CACHES + r"X = \underbrace{A_2}_{\text{for user 1}} + B_1 \pause", (1, HALF)),
        (TWO_CACHES + "X = A2+B1\nA2 = (A2+B1)+B1", (1, HALF)),
        (TWO_CACHES + "X = A2+B1, and B1 is known to user 1.", (1, HALF)),
        ("Z\n1\n= A1,\nB1\nZ\n2\n= A2,\nB2\nX = A2 +\nB1", (1, HALF)),
        (
            r"Z_1 = \{A_n : n \in [2]\} \cup \{B_n : n \in [1]\}, Z_2 = B_2; X(A,B) = B_1",
            (Fraction(3, 2), HALF),
        ),
    ],
)
def test_what_authors_write(text, right):
    assert point(text) == right


def test_a_general_scheme_has_messages_for_every_demand():
    assert len(em.Code((MISREAD / "subsets.tex").read_text()).listing.deliveries) == 4**4


def test_skipped_text_is_listed_and_packets_in_it_are_always_shown(ccemu):
    prose = "".join(f"Remark number {'x' * n}.\n" for n in range(2, 20))
    Path("code.txt").write_text(TWO_CACHES + "X = A2+B1\n" + prose + "User 1 lacks A2. # B1+B2")
    said = ccemu("verify --code code.txt").out
    assert "'Remark number xx' (line 4)" in said
    assert "line 22, though it names packets: 'User 1 lacks A2'" in said
    assert "'# B1+B2'" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Z1 = A1, B1,\nZ2 = A2, B2,\nA1+B1", "an entry of Z2 or a message"),
        ("Z1 = A1, B1\nA1+B1\nZ2 = A2, B2", "an entry of Z1 or a message"),
        (TWO_CACHES + "The link carries A1+B1 to both.", "a message or a remark"),
        (TWO_CACHES + "It sends A2, B1. Or it sends A1+B1.", "a message or a remark"),
        (TWO_CACHES + r"X = A2 + \overline{B1}", r"cannot read '\\overline'"),
        (TWO_CACHES + "X = A2 + some B1", "cannot read 'some'"),
        (r"Z_1 = \{A_n : n \in [9999999]\}", "a range may have 1,000,000 numbers"),
        (r"Z_1 = \{A_n : n \in [L]\}", "L is not given"),
        (r"K = 40, Z_k = \{A_T : T \subseteq [K], k \notin T, |T| > 50\}", "values, the limit"),
        (TWO_CACHES + "X = W_{d_1,2}", "add a line like N = 3"),
    ],
)
def test_what_is_in_doubt_is_refused(text, cause, monkeypatch):
    monkeypatch.setattr("emulator.readers.codes.conditions.MOST_TRIED", 2000)
    with pytest.raises(em.InputError, match=cause):
        em.Code(text)


CACHES = [
    "Z{k} = {entries}",
    "$Z_{k} = ({entries})$,",
    r"Z_{k} &= \{{{entries}\}} \\",
    "User {k}: {entries}",
    "User {k} caches ${entries}$.",
    "Z{k}\n= {entries};",
]
LEADS = ["", "\n", "d = (A,B,C)\n", "Demand (A,B,C):\n", "The server sends ", "We then have\n"]
LABELS = ["", "X_{n} = ", "T_{n} = ", "Step {n}: ", r"\item ", r"\text{{Slot {n}: }} "]
BETWEEN = ["\n", ", ", ",\n", " \\\\\n", "\n\n", " and ", "; ", r" \quad "]
REMARKS = ["", ".", "\nUser 1 needs A_2 and A_3.", ". Now A_2 is decoded.", " to all the users."]


def paste(draw, messages):
    cache = draw.choice(CACHES)
    comma = draw.choice([", ", ",\n", "\n", " & "])
    entries = (comma.join(f"{file}_{k}" for file in "ABC") for k in (1, 2, 3))
    caches = "\n".join(cache.format(k=k, entries=held) for k, held in enumerate(entries, 1))
    label = draw.choice(LABELS)
    plus = draw.choice(["+", r" \oplus ", " ⊕\n", "\n+ "])
    sums = (label.format(n=n) + plus.join(terms) for n, terms in enumerate(messages, 1))
    return f"{caches}\n{draw.choice(LEADS)}{draw.choice(BETWEEN).join(sums)}{draw.choice(REMARKS)}"


@cache
def decodes(code):
    return not em.verify(code).failures


def passes(text):
    try:
        return decodes(em.Code(text))
    except em.InputError:
        return False


@pytest.mark.parametrize("pastes", [80, pytest.param(250, marks=pytest.mark.slow)])
def test_a_corrupted_message_never_passes_whatever_stands_around_it(pastes):
    right = [["A_2", "B_1"], ["A_3", "C_1"], ["B_3", "C_2"]]
    packets = [f"{file}_{k}" for file in "ABC" for k in (1, 2, 3)]
    read = 0
    for seed in range(pastes):
        draw = random.Random(seed)
        wrong = [list(terms) for terms in right]
        terms = draw.choice(wrong)
        terms[draw.randrange(2)] = draw.choice([one for one in packets if one not in terms])
        text = paste(random.Random(seed), wrong)
        assert not passes(text), text
        read += passes(paste(random.Random(seed), right))
    assert read > 0.88 * pastes
