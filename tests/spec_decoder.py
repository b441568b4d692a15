"""A slow decoder that follows docs/formats.md, and shares no code with the package."""

import hashlib
import json
import struct
import zlib
from collections import Counter
from fractions import Fraction
from itertools import accumulate, combinations, islice, product
from math import comb


def decode(cache_file, broadcast):
    """The name and the content of the wanted file."""
    header, cached = opened(cache_file, b"\x89CCC\r\n\x1a\n")
    user, manifest = int.from_bytes(header[:4], "little"), json.loads(header[4:])
    description, payload = opened(broadcast, b"\x89CCB\r\n\x1a\n")
    assert description[:32] == hashlib.sha256(header[4:]).digest()

    # Every bit of the library gets a number.
    starts = [0, *accumulate(8 * file["bytes"] for file in manifest["files"])]
    layout = [subfiles(manifest, n, starts[n]) for n in range(len(manifest["files"]))]
    held = [bit for file in layout for holders, bits in file if user in holders for bit in bits]
    equations = [([bit], value) for bit, value in zip(held, bits_of(cached), strict=False)]
    if broadcast[8] > 2 and description[32] == 2:
        demand, xors = by_arrays(description[33:], manifest, starts)
    else:
        demand, xors = described(description[32:], broadcast[8], layout)
    payload = bits_of(payload)
    for runs in xors:
        for i in range(max(map(len, runs))):
            equations.append(([run[i] for run in runs if i < len(run)], next(payload)))

    wanted = manifest["files"][demand[user]]
    values = solved(equations, range(starts[demand[user]], starts[demand[user] + 1]))
    content = sum(value << i for i, value in enumerate(values)).to_bytes(wanted["bytes"], "little")
    assert hashlib.sha256(content).hexdigest() == wanted["sha256"]
    return wanted["name"], content


def described(description, version, layout):
    """The demand, and the sent XORs, each as the numbers of its pieces' bits."""
    form, description = (description[0], description[1:]) if version > 1 else (0, description)
    demand, *rest = columns(description)
    if form == 1:
        rule, size, *demand = demand
        demand = [n - 1 if n else None for n in demand]
        return demand, by_rule(rule, size, demand, layout)
    messages, _, counts, files, places, before, after = rest[:7]
    if version > 1:
        demand = [n - 1 if n else None for n in demand]
        walked = accumulate(step // 2 if step % 2 == 0 else -(step + 1) // 2 for step in places)
        by_file = sorted(range(len(files)), key=files.__getitem__)
        places = [place for _, place in sorted(zip(by_file, walked, strict=True))]
    pieces = zip(files, places, before, after, strict=True)
    return demand, [
        [layout[n][s][1][a : len(layout[n][s][1]) - b] for n, s, a, b in islice(pieces, count)]
        for count in counts[: sum(messages)]
    ]


def by_rule(rule, size, demand, layout):
    leaders = [k for k, n in enumerate(demand) if n is not None and demand.index(n) == k]
    users = range(len(demand))
    sets = (s for n in range(size + 2, len(demand) + 1) for s in combinations(users, n))
    for members in sorted(sets, key=standard):
        pieces = {
            k: dict(layout[demand[k]]).get(tuple(j for j in members if j != k), [])
            for k in members
            if demand[k] is not None
        }
        led = [len(pieces[k]) for k in members if k in leaders]
        if pieces and (led or rule == 0):
            yield [bits[: max(led)] if rule == 2 else bits for bits in pieces.values()]
    for file in (demand[k] for k in leaders):
        yield from ([bits] for holders, bits in layout[file] if len(holders) <= size)


def by_arrays(description, manifest, starts):
    demand, cuts = columns(description)
    demand = [n - 1 if n else None for n in demand]
    wanted = list(dict.fromkeys(n for n in demand if n is not None))
    packets = {n: array_packets(manifest, n, starts[n]) for n in wanted}
    coded, plain = [], []
    for a, (cells, _) in enumerate(arrays(manifest)):
        size = {n: len(packets[n][a, 0]) for n in wanted}
        asks = [(k % len(cells[0]), n) for k, n in enumerate(demand) if size.get(n)]
        if cuts:
            counts = Counter(n for _, n in set(asks))
            ranked = sorted(counts, key=lambda n: (-counts[n], n))
            for n in reversed(ranked[: cuts[a]]):
                lacked = (
                    r for r, row in enumerate(cells) for c, m in asks if m == n and row[c] != "*"
                )
                plain += ([packets[n][a, r]] for r in sorted(set(lacked)))
            asks = [(c, n) for n in reversed(ranked[cuts[a] :]) for c, m in set(asks) if m == n]
        xors, turns = {}, Counter()
        for c, n in sorted(asks, key=lambda ask: -size[ask[1]]):
            turns[c] += 1
            for r in (r for r, row in enumerate(cells) if row[c] != "*"):
                xors.setdefault((turns[c], cells[r][c]), []).append(packets[n][a, r])
        coded += (xors[place] for place in sorted(xors))
    return demand, coded + plain + [[packets[n]["rest"]] for n in wanted]


def array_packets(manifest, file, start):
    """The bits of each row of each array."""
    length, packets = 8 * manifest["files"][file]["bytes"], {}
    end = start + length
    for _, share, place in sorted(array_rows(manifest, file), key=lambda r: standard(r[0])):
        packets[place] = list(range(start, start := start + int(share * length)))
    return packets | {"rest": list(range(start, end))}


def array_rows(manifest, file):
    users, cached = range(manifest["users"]), file in manifest.get("ranking", [file])
    return [
        (tuple(k for k in users if row[k % len(row)] == "*"), cached * share / len(cells), (a, r))
        for a, (cells, share) in enumerate(arrays(manifest))
        for r, row in enumerate(cells)
    ]


def arrays(manifest):
    """The cells of each array, and its share of a file."""
    if manifest["placement"] == "pda":
        rows = [row.split() for row in manifest["array"].split("\n")]
        return [([[c if c == "*" else int(c) for c in row] for row in rows], Fraction(1))]
    if manifest["placement"] == "parity":
        p = manifest["cache_fraction"][1]
        places = manifest["users"] // p
        return [(parity(p, places, product(range(places), range(p))), Fraction(1))]
    return [
        (family(a["family"], *a["parameters"]), Fraction(*a["share"])) for a in manifest["arrays"]
    ]


def family(name, n, a, b=None):
    if name == "parity":
        return parity(n, a + 1, ((i, v) for v in range(n) for i in range(a + 1)))
    return [
        ["*" if set(r) & set(c) else sum(2**u for u in r + c) for c in combinations(range(n), b)]
        for r in combinations(range(n), a)
    ]


def parity(p, places, columns):
    words = [(*w[::-1], -sum(w) % p) for w in product(range(p), repeat=places - 1)]
    columns = list(columns)
    return [
        ["*" if w[i] == v else (*w[:i], v, *w[i + 1 :])[::-1] for i, v in columns] for w in words
    ]


def opened(data, magic):
    version, header_bytes, body_bytes = struct.unpack_from("<IQQ", data, 8)
    end = 28 + header_bytes
    body = data[end + 32 : -32]
    assert (data[:8], version in (1, 2, 3), len(body)) == (magic, True, body_bytes)
    assert data[end : end + 32] == hashlib.sha256(data[:end]).digest()
    assert data[-32:] == hashlib.sha256(body).digest()
    return data[28:end], body


def columns(data):
    while data:
        count, width, size = struct.unpack_from("<QBQ", data)
        raw, data = zlib.decompress(data[17 : 17 + size]), data[17 + size :]
        yield [int.from_bytes(raw[i * width :][:width], "little") for i in range(count)]


def bits_of(data):
    return (byte >> i & 1 for byte in data for i in range(8))


def standard(holders):
    return not holders, len(holders), sum(2**k for k in holders)


def subfiles(manifest, file, start):
    """The holders of each subfile, and its bits' numbers."""
    held = holders_of_bits(manifest, file)
    if "access" not in manifest:
        return grouped(enumerate(held, start))

    def reach(caches):
        return tuple(k for k, cache in enumerate(manifest["access"]) if cache in caches)

    by_caches = grouped(enumerate(held, start))
    if manifest["placement"] in ("decentralized", "packets"):
        return grouped((bit, reach(caches)) for caches, bits in by_caches for bit in bits)
    by_users = grouped((bit, reach(caches)) for bit, caches in enumerate(held))
    return grouped(enumerate((users for users, bits in by_users for _ in bits), start))


def grouped(bits):
    groups = {}
    for bit, holders in bits:
        groups.setdefault(holders, []).append(bit)
    return sorted(groups.items(), key=lambda group: standard(group[0]))


def holders_of_bits(manifest, file):
    users, q = manifest["users"], Fraction(*manifest["cache_fraction"])
    length = 8 * manifest["files"][file]["bytes"]
    if manifest["placement"] == "decentralized":
        size, seed = manifest["packet_bits"], manifest["seed"]
        qs = [Fraction(*pair) for pair in manifest.get("cache_sizes", ())] or [q] * users
        drawn = [
            sorted(range(length // size), key=lambda i: key(seed, file, k, i))[: q * length // size]
            for k, q in enumerate(qs)
        ]
        return [
            tuple(k for k in range(users) if q == 1 or bit // size in drawn[k])
            for bit in range(length)
        ]
    if manifest["placement"] == "packets":
        size, caches = length // manifest["packets"], list(enumerate(manifest["caches"]))
        return [
            tuple(k for k, cache in caches if size and [file, bit // size] in cache)
            for bit in range(length)
        ]
    parts = sorted(shares(manifest, file, users, q), key=lambda part: standard(part[0]))
    held = [holders for holders, share in parts for _ in range(int(share * length))]
    return held + [()] * (length - len(held))


def shares(manifest, file, users, q):
    if "parts" in manifest:
        return [
            (tuple(k for k in range(users) if mask >> k & 1), Fraction(parts, manifest["whole"]))
            for mask, parts in manifest["parts"]
        ]
    if "corners" in manifest:
        sizes = Counter()
        for files, t, *share in manifest["corners"]:
            sizes[t] += Fraction(*share) * (file in manifest["ranking"][:files])
        return [
            (s, x / comb(users, n)) for n, x in sizes.items() for s in combinations(range(users), n)
        ]
    if manifest["placement"] == "prefix":
        return [(tuple(range(users)), q)]
    if manifest["placement"] == "centralized":
        low, part = divmod(users * q, 1)
        sizes = {low: 1 - part, low + 1: part}
        return [
            (s, x / comb(users, n)) for n, x in sizes.items() for s in combinations(range(users), n)
        ]
    return [row[:2] for row in array_rows(manifest, file)]


def key(seed, file, user, packet):
    start = int.from_bytes(hashlib.sha256(f"{seed},{file},{user}".encode()).digest()[:8], "little")
    z = (start + (packet + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def solved(equations, wanted):
    """Elimination on integers, whose lowest bit is an equation's value."""
    pivots = {}

    def reduced(row):
        while row > 1 and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        return row

    for bits, row in equations:
        for bit in bits:
            row ^= 2 << bit
        row = reduced(row)
        pivots[row.bit_length()] = row
    return [reduced(2 << bit) for bit in wanted]
