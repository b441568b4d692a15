"""Codes as papers print them, the reasons given when they fail, and `em.Code`."""

import random
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import DATA, rank_in

import emulator as em
from emulator.bits.field import field_of
from emulator.readers.codes.listing import KEY, Listing, Naming

FILES = DATA / "misread"
PLAIN = "Z1 = A1, B1\nZ2 = A2, B2\nX(A,B) = A2+B1"
THREE = "Z1 = A1, B1, C1\nZ2 = A2, B2, C2\nZ3 = A3, B3, C3\n"


def said(ccemu, name, status=0):
    return ccemu("verify --code", FILES / name, status=status).out


@pytest.mark.parametrize(
    ("name", "point", "words"),
    [
        ("user-sets.tex", "(1, 1)", "taken to be for A,B,C"),
        ("from-zero.tex", "(1, 1/2)", "(W_{0,0}, W_{0,1})"),
        ("superscripts.tex", "(1, 1/2)", "W_2^1 was taken to be in file 2"),
        ("lower-case.txt", "(1, 1/2)", "(a1, a2)"),
        ("alpha.tex", "(1/2, 1)", "GF(4)"),
        ("own-labels.txt", "(1/2, 1)", "its own 2 labels"),
        ("order.txt", "(2, 1/3)", "31 for the set 13"),
        ("dependent.txt", "(3/2, 1/2)", "their rank gives M = 1"),
        ("lopsided.txt", "(1, 1/2)", "2 of the 4 demands are left out"),
    ],
)
def test_examples(ccemu, name, point, words):
    printed = said(ccemu, name)
    assert f"(M, R) = {point}" in printed
    assert words in printed


def test_the_field_is_named_where_it_is_the_cause(ccemu):
    printed = said(ccemu, "sign.txt", status=1)
    assert "A1+B1 and A1-B1 are one symbol in GF(2)" in printed
    assert "The caches hold M = 1." in printed
    assert "decodes in GF(3)" in printed
    assert "A1·A2" not in printed
    assert "too short" not in printed
    assert "3 is 0 in GF(3)" in said(ccemu, "vanishing.txt", status=1)
    assert "decodes in" not in " ".join(em.verify(em.Code(PLAIN.replace("+B1", ""))).notes)


def test_an_array_with_an_equation_number(ccemu):
    run = ccemu("run --scheme pda --json --pda", FILES / "pda-from-pdf.txt")
    assert (run.json["users"], run.results["pda"]["theory_exact"]) == (4, "2/3")


@pytest.mark.parametrize(
    "text",
    [
        r"Z_1=\{W_{1,\{1\}},W_{2,\{1\}}\},\ Z_2=\{W_{1,\{2\}},W_{2,\{2\}}\}. X=W_{1,\{2\}}\oplus W_{2,\{1\}}",
        r"Z_1=(W^{(1)}_1,W^{(2)}_1) \quad Z_2=(W^{(1)}_2,W^{(2)}_2) \quad X_1=W^{(1)}_2+W^{(2)}_1",
        r"Z_1=(W_1^{(1)},W_2^{(1)}) \quad Z_2=(W_1^{(2)},W_2^{(2)}) \quad Y_{12}=W_1^{(2)}+W_2^{(1)}",
        r"Z_1 = A^{(1)}_{23}, B^{(1)}_{23}; Z_2 = A^{(2)}_{23}, B^{(2)}_{23}; X = A^{(2)}_{23}+B^{(1)}_{23}",
        r"Z_1 = A_{\emptyset}, B_\emptyset, Z_2 = A_{\{1\}}, B_{\{1\}}, X_{\mathbf{d}} = A_{\{1\}}+B_{\varnothing}",
        "Z₁ = {W₁,₁, W₂,₁}   (3)\nZ₂ = {W₁,₂, W₂,₂},   (4)\nX = W₁,₂ ⊕ W₂,₁.   (5)",
        "Z1 = {W1,1, W2,1}\nZ2 = {W1,2, W2,2}\n(4)\nX1,2 = W1,2 ⊕ W2,1",
        "Z1 = W11, W21\nZ2 = W12, W22\nX = W12 + W21",
        "Z₁ = A¹, B¹\nZ₂ = A², B²\nX = A² ⊕ B¹",
        r"N = 2, K = 2, M = 1 \\ Z_k = \{W_{n,k} : n \in [N]\}, \forall k \in [K] \\ X = W_{1,2}+W_{2,1}",
        r"A = (A_1, A_2), B = (B_1, B_2), \mathcal{Z}_1 = \{A_1\} \cup \{B_1\} \text{ and } Z_2 = \{A_2, B_2\}, X = A_2+B_1",
        "\\begin{tabular}{|c|c|c|} \\hline\nUser 1 & $A_1$ & $B_1$ \\\\\nUser 2 & $A_2$ & $B_2$ \\\\ \\hline\n\\end{tabular}\n$$X_{12} = A_2 \\oplus B_1 \\quad \\text{for } \\mathbf{d} = (1,2)$$",
        "Z_1 = A_1, B_1\nZ_2 = A_2, B_2\nd_1 = 1, d_2 = 2\nX_1 = A_2+B_1",
        "Z_1 = A_1, B_1\nZ_2 = A_2, B_2\n(d_1,d_2) = (A,B)\nX_{\\{2,1\\}} = A_2+B_1",
        "Z_1 = A_1, B_1\nZ_2 = A_2, B_2\nX_{(A,B)} = (X_1)\nX_1 = A_2+B_1",
        "Z_1 = A_1, B_1\nZ_2 = A_2, B_2\nX^{(1,2)}_1 = A_2+B_1",
        "Z_0 = A_0, B_0\nZ_1 = A_1, B_1\nX_{0,1} = A_1+B_0",
    ],
)
def test_notations_of_one_code(text):
    code, plain = em.Code(text), em.Code(PLAIN).listing
    assert (code.listing.caches, code.listing.deliveries) == (plain.caches, plain.deliveries)
    assert em.Code(code.text()) == em.Code(code.latex()) == code


def test_powers_of_alpha_and_fractions_of_sums():
    code = em.Code(
        r"\mathbb{F}_{2^3} \\ Z_1 = \alpha^3 A_1 + (\alpha^2+1) A_2 + α⁻¹B_1 + \frac{B_2}{\alpha}"
    )
    assert code.listing.caches == [[{(0, 0): 3, (0, 1): 5, (1, 0): 5, (1, 1): 5}]]


def test_messages_take_their_demand_from_a_line_or_the_option(ccemu):
    pairs = "X_{12} = A2+B1\nX_{13} = A3+C1\nX_{23} = B3+C2\n"
    swapped = pairs.translate(str.maketrans("AB", "BA"))
    code = em.Code(f"{THREE}d = (1,2,3)\n{pairs}d = (2,1,3)\n{swapped}")
    assert (list(code.listing.deliveries), em.verify(code).worst_rate) == (
        [(0, 1, 2), (1, 0, 2)],
        1,
    )
    Path("code.txt").write_text(THREE + swapped)
    assert "A3 is in message X_{23}" in ccemu("verify --code code.txt", status=1).out
    assert "taken to be" not in ccemu("verify --code code.txt --demand B,A,C").out


def test_both_orders_stay_apart_where_both_are_cached():
    code = em.Code("Z1 = A_{12}, B_{12}\nZ2 = A_{21}, B_{21}\nX(A,B) = B_{12}")
    assert code.listing.labels == ["12", "21"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "Z1 = W_1^2 + W_2^1\nZ2 = W_1^1 + W_2^2",
            "could be packet 2 of file 1, or packet 1 of file 2",
        ),
        ("Z0 = A1, B1\nZ1 = A2, B2\nX(1,1) = A1+A2", "1 could be file A or file B"),
        (f"{THREE}X_1 = A1\nd = (1,2,3)\nX_2 = A2\nd = (1,1,1)", "above it or to those below"),
        ("Z1 = A_1, \\ldots, A_4", "line 1, column 11: '…' stands for terms"),
        ("Z₁ = A₁ + \\mathbf{B}₁ ? A₂", "line 1, column 23: cannot read '?'"),
        ("field 5\nZ1 = \\alpha A1", "line 2, column 6: α is the primitive element of GF(2^m)"),
        ("Z1 = W_{1,1} + W_{3,1}", "without a gap"),
        ("N = 3\nZ1 = A1+B1", "the code has 2 files"),
        ("Z1 = A1 * B1", "cannot multiply"),
        ("Z1 = " + "(" * 9999 + "A1", "nested over 50 deep"),
        ("Z1 = " + "A1," * 700_000, "at most 2,000,000"),
        ("Z999999 = A1", "at most 1,024"),
    ],
    ids=range(12),
)
def test_refusals(text, cause):
    with pytest.raises(em.InputError) as refusal:
        em.Code(text)
    assert cause in str(refusal.value)


def test_listing_a_file_settles_which_script_is_the_file():
    code = em.Code("W_1 = (W_1^1, W_1^2)\nZ1 = W_1^2 + W_2^1\nZ2 = W_1^1 + W_2^2")
    assert code.listing.caches[0] == [{(0, 1): 1, (1, 0): 1}]
    assert em.Code(code.latex()) == code


def test_output_keeps_the_authors_numbers(ccemu):
    Path("code.tex").write_text((FILES / "from-zero.tex").read_text())
    printed = ccemu("run --code code.tex --demand 0,1 --show --explain 0 --draw a.svg").out
    assert "user 0: W_{0,0}, W_{1,0}" in printed
    assert "W_{0,1} ⊕ W_{1,0} → users 0,1" in printed
    assert "user 0 wants W_0" in printed
    assert "user 2" not in printed + Path("a.svg").read_text()


def test_zero_entries_count_and_caches_alone_are_a_code(ccemu):
    code = em.Code("Z1 = A1, 0\nZ2 = A2+A2, B1+B2")
    assert (code.cache_files, em.verify(code, "uncoded").cache_files) == (1, 1)
    assert "On line 2, A2+A2 is zero, and so tells nothing." in code.notes
    assert (
        ccemu("verify --json --scheme uncoded --code", FILES / "caches-only.txt").json["demands"]
        == 27
    )


def test_a_pattern_stands_for_its_demands_only_on_symmetric_caches():
    def note(text):
        return " ".join(em.verify(em.Code(text)).notes)

    assert "every pattern, and its caches are symmetric" in note(f"{PLAIN}\nX(A,A) = A1+A2")
    assert "not symmetric" in note((FILES / "lopsided.txt").read_text())
    assert "No symmetry" in note("Z1 = A1, B1\nZ2 = A1, B2\nX(A,B) = A, B\nX(A,A) = A")


def random_listing(draw):
    field = field_of(draw.choice([2, 3, 4, 5, 8, 251]))
    users, files, packets = (draw.randint(1, most) for most in (3, 3, draw.choice([3, 22])))
    places = [(n, p) for n in range(files) for p in range(packets)]

    def sums(most):
        terms = (
            draw.sample(places, draw.randint(0, min(len(places), draw.choice([3, 30]))))
            for _ in range(draw.randint(0, most))
        )
        return [{place: draw.randrange(1, field.size) for place in own} for own in terms]

    demands = {tuple(draw.choice([None, *range(files)]) for _ in range(users)) for _ in range(3)}
    deliveries = {demand: sums(5) for demand in sorted(demands, key=str)}
    return Listing(field, Naming.usual(files, packets), [sums(3) for _ in range(users)], deliveries)


def test_what_is_written_reads_back_the_same():
    draw = random.Random(0)
    for _ in range(150):
        code = em.Code(random_listing(draw))
        assert em.Code(code.text()) == em.Code(code.latex()) == code


def test_a_diagnosis_is_true():
    draw, placed = random.Random(1), 0
    for _ in range(80):
        listing = random_listing(draw)
        code = em.Code(em.Code(listing).text())
        places = {
            str(name): (n, p)
            for n, own in enumerate(listing.naming.packets)
            for p, name in enumerate(own)
        }
        network = em.Network(em.Library.random(listing.files, code.even_length()), code)
        for demand, messages in listing.deliveries.items():
            for failure in network.deliver(demand, "code").failures:
                known = [
                    [own.get(place, 0) for place in places.values()]
                    for own in [{}, *listing.caches[failure.user], *messages]
                ]
                rank = rank_in(code.field.size, known)
                missing = re.findall(r"[A-C]\d+", failure.reason.partition(":")[0])
                for name in missing:
                    alone = [int(other == name) for other in places]
                    assert rank_in(code.field.size, [*known, alone]) > rank, failure.reason
                assert "·" not in failure.reason
                if found := re.search(r"(\S+) is in message (\d+)", failure.reason):
                    (name,), placed = missing if found[1] == "it" else [found[1]], placed + 1
                    assert places[name] in messages[int(found[2]) - 1], failure.reason
    assert placed > 50


def test_keys_read_back():
    code = em.Code("Z1 = K_{1,2}, K\nX(A) = A1 + K_{1,2}")
    assert code.listing.deliveries[0,] == [{(0, 0): 1, (KEY, 1): 1}]
    assert em.Code(code.text()) == em.Code(code.latex()) == code
    assert code.cache_files == Fraction(2)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_with_amsmath_alone(tmp_path):
    body = "".join(em.Code.from_file(path).latex() for path in sorted(FILES.glob("[afosu]*.tex")))
    page = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "codes.tex").write_text(page)
    subprocess.run(
        ["pdflatex", "-halt-on-error", "codes"], cwd=tmp_path, check=True, capture_output=True
    )
    assert (tmp_path / "codes.pdf").stat().st_size
