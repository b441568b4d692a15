"""What the commands and the documented Python API answer, as plain data.

`python tests/released.py` records the cases that `data/released/answers.json` lacks. It never
changes an answer that is there.
"""

import contextlib
import io
import json
import os
import shutil
import tempfile
from pathlib import Path

import networkx as nx
from helpers import ARRAY, DATA, OWN, PAIRS

import emulator as em
from emulator.cli import main

ANSWERS = DATA / "released/answers.json"

# Each case is some commands, which run in order in one folder.
COMMANDS = {
    "run": [
        "run -K 3 -q 1/3",
        "run --pattern 5,2,2 -N 1000 -q 0.1",
        "run -K 6 -q 0.25 -F 100 --demand 1,2,2,3,1,1",
        "run --pattern 2,2,1 -M 2 --placement prefix",
        "run --pattern 2,2,1 -q 0.3 --placement decentralized -F 600 --packet-size 3 --seed 4",
        "run --library library --pattern 3,2,1 -q 0.2",
        "run -K 6 -q 1/2 --placement parity",
        "run --pda array.txt",
        "run -K 4 -q 1/4 --scheme coded,mine.py:pairs",
        "run -K 3 -q 1/3 --scheme coded --fault drop",
        "run -K 4 -q 1/4 -F 2kB --scheme unicast,coded --loss 0.1 --mtu 100B",
    ],
    "rates": [
        "rates --pattern 40,30,20,10 -q 0.06 --scheme coded,leaders,adaptive",
        "rates --pattern 3,2,1 -q 0.3 --placement decentralized",
        "rates --library library --pattern 3,2,1 -q 0.2",
        "rates --pda array.txt",
    ],
    "verify": [
        "verify -K 3 -N 2 -q 0.5 --scheme unicast,coded,adaptive",
        "verify -K 7 -q 1/7 --scheme coded,leaders",
        "verify -K 2 -q 0.25 --scheme mine.py:pairs",
    ],
    "demands": [
        "demands -K 4 -N 30 --zipf 0.8 --rounds 50 --out demands.csv",
        "demands --trace demands.csv -N 30",
        "demands -K 5 -N 20 --model gibbs --graph ring --burn-in 10 --rounds 50",
        "demands --trace requests.csv --file-column url --user-column user -K 2 -N 3",
    ],
    "sweep": [
        "sweep -K 4 -N 9 -q 0:0.5:0.25 --zipf 0.7 --rounds 40 --workers 1 --out results.csv",
        "plot results.csv --out figure.svg",
        "sweep -K 4 -N 9 -M 3 --correlation 0.5 --burn-in 9 --rounds 25 --workers 1",
        "sweep --pattern 2,1 -q 0.4 --placement prefix,decentralized -F 90 --workers 1",
        "sweep -K 30 -q 0.1,0.2 --theory-only --workers 1",
        "sweep --trace requests.csv --file-column url -K 3 -q 1/3 --scheme leaders --workers 1",
        "sweep --library library -K 3 -q 1/3 --scheme coded --loss 0.1 --workers 1",
    ],
    "stored": [
        "place --library library -K 4 -q 1/4 --out net",
        "serve net --demand 2,1,2,3 --scheme adaptive --out round.bcast",
        "decode net/user-3.cache round.bcast --out received",
        "place -K 3 -q 0.4 --placement decentralized -F 100B --out random",
    ],
    "networks": [
        "run -K 4 -N 3 -M 1/4 --placement xor",
        "run --cache-sizes 0.4,0.5,0.6 --scheme unicast,balanced",
        "run --cache-sizes 0.2,0.5,0.6 --placement decentralized -F 300 --scheme coded,leaders",
        "run --access shared:3,2,2,1 -q 1/2 --demand 1,2,1,3,-,2,4,4 --scheme coded,turns",
        "run --access subsets:4,2 -q 1/4 --demand 1,2,3,1,2,4 --scheme uncoded,subsets",
        "run --access ring:5,2 -q 1/5 --scheme leaders",
        "run --demand 1,2,1,1 -q 1/2 --scheme d2d",
        "run -K 4 -q 0.6 -F 101 --scheme d2d",
        "run -K 2 -N 2 --placement own.py:halves --scheme own.py:swap",
        "rates --access shared:3,2,1 -q 1/3",
        "rates --pattern 5,3,1 -q 1/3 --scheme d2d",
        "verify -K 3 -N 2 --placement own.py:scattered --scheme uncoded,leaders",
        "sweep --access shared:2,2,1 -N 6 -q 1/3 --zipf 1 --rounds 30 --scheme turns --workers 1",
        "sweep -K 4 -N 5 -q 1/2 --zipf 1 --rounds 30 --scheme d2d --workers 1",
        "place --access shared:2,1 -q 1/2 -F 10B --out shared",
        "serve shared --demand 1,-,2 --scheme turns --out round.bcast",
        "decode shared/user-2.cache round.bcast --out received",
    ],
    "arrays, codes and antennas": [
        "run -K 14 -N 5 -q 0.3 --placement compact --max-subfiles 20 --scheme pda,pda-adaptive",
        "rates -K 500 -q 0.1 --placement compact",
        "sweep -K 4 -N 9 -M 2 --zipf 1 --rounds 30 --placement online --copies 2 --policy lru"
        " --scheme balanced --workers 1",
        "compare --trace requests.csv --file-column url -K 3 -q 0.3 --known-catalog --workers 1",
        "verify --code code.txt",
        "run --code code.txt --leaks",
        "verify -K 3 -q 1/3 --only active:2 --pattern 1,1 --scheme coded",
        "run -K 4 -q 1/4 --antennas 2 --scheme zf",
        "run -K 2 -q 1/2 --links links.txt --scheme d2d",
    ],
    "popularity": [
        "run -K 4 -N 12 -q 0.2 --placement popular --popularity zipf:0.8",
        "run -K 3 -q 0.4 --placement top --popularity 0.5,0.3,0.2 --scheme uncoded",
        "rates -K 8 -N 100 -M 10 --placement popular --popularity zipf:0.8 --scheme balanced",
        "verify -K 3 -q 1/3 --popularity 3,2,1 --scheme balanced",
        "demands --trace requests.csv --file-column url --user-column user --time-column time"
        " --window 4s --spread --separator , --header",
        "sweep -K 4 -N 9 -M 2 --zipf 1 --rounds 30 --placement top,popular --scheme balanced"
        " --workers 1",
        "sweep --trace requests.csv --file-column url --size-column time -K 3 -q 1/3 --train 0.4"
        " --placement popular --scheme balanced --workers 1",
        "compare -K 4 -N 20 -M 4 --zipf 0.8 --rounds 100 --workers 1",
    ],
}


def commands(case):
    """Each command's status and JSON. The current folder must be empty."""
    shutil.copytree(DATA / "version-1/library", "library")
    Path("array.txt").write_text(ARRAY)
    Path("mine.py").write_text(PAIRS)
    Path("own.py").write_text(OWN)
    Path("code.txt").write_text("field 5\nZ1 = A1+B1, K1\nZ2 = A2-B2\nX(A,B) = B1+2K1, A2\n")
    Path("links.txt").write_text("1 2\n2 1\n")
    requests = (f"{n},u{n % 3},/{n * n % 7}\n" for n in range(30))
    Path("requests.csv").write_text("time,user,url\n" + "".join(requests))
    answers = {}
    for command in COMMANDS[case]:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            status = main([*command.split(), "--json"])
        answers[command] = {"status": status, "json": json.loads(out.getvalue())}
    return answers


def report(done):
    fields = "scheme chosen demand bits messages terms padding_bits rate theory lower_bound_bits"
    fields += " decoded channel_bits header_bits repair_bits packets sends expected_sends"
    return {name: getattr(done, name) for name in fields.split()} | {
        "failures": [(f.user, f.file, f.reason, len(f.missing)) for f in done.failures],
        "files": {user: bits.tobytes().hex() for user, bits in done.files.items()},
        "timed": sorted(done.seconds),
    }


def network(placement):
    library = em.Library.random(files=3, bits=48, seed=2)
    net = em.Network(library, placement, channel=None)
    layout, cache, demand = net.layout, net.users[1].cache, [0, 1, 1, 2]
    broadcast = net.server.encode(net.server.plan(demand, "leaders"))
    net.channel.send(broadcast)
    answers = {
        "placement": [placement.name, placement.users, placement.cache_fraction],
        "even": placement.even_length(),
        "library": [library.names, library.lengths, len(library), library[2].to01()],
        "layout": [layout.users, layout.files, layout.file_lengths],
        "subfiles": [(p.file, sorted(p.holders), len(p), len(p[1:])) for p in layout.subfiles(1)],
        "subfile": len(layout.subfile(0, {0, 1})),
        "cache": [len(cache), [cache.read(piece).to01() for piece in cache.subfiles()]],
        "broadcast": [str(broadcast), [broadcast[i].to01() for i in range(len(broadcast))]],
        "heard": [net.channel.bits, net.users[2].decode().to01()],
    }
    for scheme in ("unicast", "uncoded", "coded", "simplified", "adaptive", "leaders"):
        answers[scheme] = report(net.deliver(demand, scheme=scheme, keep_files=True))
    net.channel.tamper = lambda sent: sent.without(0).flipped(message=1, bit=0)
    return answers | {"tampered": report(net.deliver(demand))}


def other_network(placement, demand, scheme, **more):
    net = em.Network(em.Library.random(files=3, bits=360, seed=3), placement, **more)
    done, placed = net.deliver(demand, scheme), net.layout.placement
    return report(done) | {
        "placement": [placed.name, placed.users, placed.cache_fraction, placed.even_length()],
        "caches": list(map(len, net.caches)),
        "access": sorted(net.access.edges),
        "asked": done.asked,
        "sent_bits": done.sent_bits,
        "explained": list(net.users[0].explain()),
        "encoded": net.encode(net.server.plan(demand, scheme))[0].to01(),
    }


def swap(layout, demand):
    for k in range(2):
        yield em.Message([layout.packet(demand[1 - k], k)], sender=k)


def python():
    gibbs = em.Gibbs(users=4, files=9, correlation=0.6, zipf=1, graph="star", burn_in=None, seed=1)
    answers = {
        "centralized": network(em.Centralized(users=4, cache_fraction="3/8")),
        "prefix": network(em.Prefix(users=4, cache_fraction=0.25)),
        "decentralized": network(em.Decentralized(4, "1/3", packet_size=2, seed=5)),
        "parity": network(em.Parity(users=4, cache_fraction="1/2")),
        "pda": network(em.PDA(text=ARRAY)),
        "bytes": em.Library.from_bytes({"b": b"xy", "a": b""}).lengths,
        "directory": em.Library.from_directory(DATA / "version-1/library").names,
        "zipf": em.Zipf(users=3, files=9, zipf=0.5, seed=1).sample(rounds=5).tolist(),
        "gibbs": [gibbs.sample(5).tolist(), gibbs.burn_in, gibbs.r_hat, gibbs.converged],
        "rate": em.theory.rate("coded", "centralized", "0.3", pattern=(2, 1), lengths=(3, 5)),
        "peak": em.theory.peak_rate(placement="decentralized", users=5, cache_fraction=0.2),
        "cutset": em.theory.cutset(files=10, cache_fraction="0.1", distinct=4),
        "shares": em.theory.subfile_shares(placement="centralized", users=5, cache_fraction=0.3),
        "sweep": em.sweep(users=[2, 4], cache_fraction="1/4", demand=None, scheme=["coded"]),
        "converse": em.theory.converse(users=4, files=4, cache_fraction="3/32"),
        "idle": em.theory.rate("balanced", "centralized", "0.4", pattern=(2, 1), idle=2),
        "popular": other_network(em.Popular(3, "1/3", [5, 3, 2]), [0, 1, None], "balanced"),
        "top": other_network(em.Top(2, cache_files=1.5, popularity="zipf:1"), ["2", 2], "uncoded"),
        "unequal": other_network(em.Unequal(["1/3", "2/3"]), [0, 1], "balanced"),
        "sizes": other_network(em.Decentralized(2, cache_sizes=[0.2, 0.6]), [0, 1], "coded"),
        "xor": other_network(em.Xor(users=3), [0, 1, 2], "xor"),
        "packets": other_network(
            em.Packets(2, [[(n, k) for n in range(3)] for k in range(2)]), [0, 1], swap
        ),
        "access": other_network(
            em.Centralized(2, "1/2"), [0, 1, 2], "turns", access=[[0], [1], [0]]
        ),
    }
    return json.loads(json.dumps(answers, default=str))


def relayed(layout, demand):
    pieces = {layout.packet(0, "x"): 2, layout.key(0): 1}
    yield from (em.Message(pieces, to=[1]), em.Message(pieces, sender=1, to=None))


def nulling(layout, demand):
    for parts in zip(*(layout.subfile(file, ()).split(2) for file in demand), strict=True):
        yield em.Slot(beams=[em.Beam(pieces=parts[k], nulled=[1 - k]) for k in range(2)])


def other_media():
    keyed = em.Packets(packets=["x"], caches=[[em.Key(0)], []], field=5, keys=1)
    links = nx.DiGraph([("server", 1), (1, 0)])
    relay = em.Network(em.Library.random(1, 16), keyed, links=links).deliver([0, None], relayed)
    found = em.verify(em.Compact(5, "1/5", max_subfiles=4), "pda", files=2, demands="every-file")
    online = em.Network(em.Library.random(3, 48), em.Online(2, "1/3", copies=1, policy="lru"))
    answers = {
        "relay": [
            sorted(relay.link_bits.items(), key=str),
            relay.leaked_bits,
            relay.leaked_to_users,
        ],
        "slots": report(
            em.Network(em.Library.random(2, 48), em.Centralized(2, 0), antennas=2).deliver(
                [0, 1], nulling
            )
        ),
        "verify": [found.cache_files, found.worst_rate, found.mean_rate, found.failures],
        "online": [online.deliver(demand, "balanced").bits for demand in ([0, 1], [1, 2], [2, 0])],
        "compare": em.compare(users=2, files=4, cache_files=1, zipf=1, rounds=20),
    }
    return json.loads(json.dumps(answers, default=str))


def answers(case):
    return {"python": python, "other media": other_media}.get(case, lambda: commands(case))()


CASES = [*COMMANDS, "python", "other media"]

if __name__ == "__main__":
    stored = json.loads(ANSWERS.read_text()) if ANSWERS.exists() else {}
    for name in CASES:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            stored[name] = answers(name) | stored.get(name, {})
    lines = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        for name, found in stored.items()
    )
    ANSWERS.write_text("{\n" + "\n},\n".join(lines) + "\n}\n}\n")
