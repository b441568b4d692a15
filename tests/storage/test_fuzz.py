"""Whatever is done to a cache file or a broadcast, `decode` gives the right file or none.

Most cases mend the digests afterwards, since otherwise nothing behind them would be reached.
"""

import hashlib
import json
import shutil
import struct
import zlib
from pathlib import Path

import pytest
import spec_decoder
from helpers import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

VERSION_1 = DATA / "version-1"
ORIGINALS = [path.read_bytes() for path in (VERSION_1 / "library").rglob("*.txt")]
PAIRS = st.sampled_from(sorted(DATA.glob("*/*/round.bcast"))).map(
    lambda path: [path.with_name("user-4.cache").read_bytes(), path.read_bytes()]
)
NUMBERS = st.integers(0, 12) | st.sampled_from([255, 2**20, 2**31, 2**40, 2**62, 2**64 - 1])
JSON = st.recursive(
    NUMBERS
    | st.none()
    | st.floats()
    | st.text(max_size=4)
    | st.sampled_from([-1, "parity", "pda", "top", "packets"]),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=3,
)


def parts(file):
    return spec_decoder.opened(file, file[:8])


def sealed(like, header, body):
    front = like[:8] + struct.pack("<IQQ", like[8], len(header), len(body)) + header
    return front + hashlib.sha256(front).digest() + body + hashlib.sha256(body).digest()


def with_manifest(cache, broadcast, manifest):
    (header, held), (description, payload) = parts(cache), parts(broadcast)
    text = json.dumps(manifest).encode()
    return (
        sealed(cache, header[:4] + text, held),
        sealed(broadcast, hashlib.sha256(text).digest() + description[32:], payload),
    )


def changed(data, draw):
    at = draw(st.integers(0, len(data) - 1))
    return data[:at] + draw(st.binary(max_size=4)) + data[at + draw(st.integers(0, 4)) :]


@pytest.fixture
def assert_right_file_or_none(ccemu, monkeypatch):
    monkeypatch.setenv("CCEMU_MEMORY", "500MB")

    def run(cache, broadcast):
        shutil.rmtree("out", ignore_errors=True)
        Path("cache").write_bytes(cache)
        Path("broadcast").write_bytes(broadcast)
        finished = ccemu("decode cache broadcast --out out/in", status=None)
        written = [path for path in Path("out").rglob("*") if path.is_file()]
        if finished.status:
            assert (written, len(finished.err.splitlines())) == ([], 1)
        elif "asked for nothing" in finished.out:
            assert written == []
        else:
            (path,) = written
            assert path.is_relative_to("out/in")
            assert path.read_bytes() in ORIGINALS
        return finished

    return run


@given(PAIRS, st.integers(0, 1), st.data())
def test_any_change_is_refused(assert_right_file_or_none, pair, which, data):
    before, pair[which] = pair[which], changed(pair[which], data.draw)
    finished = assert_right_file_or_none(*pair)
    assert finished.status == (0 if pair[which] == before else 2)


@settings(max_examples=100)
@given(PAIRS, st.integers(0, 1), st.integers(0, 1), st.data())
def test_changed_bytes_behind_good_digests(assert_right_file_or_none, pair, which, part, data):
    contents = list(parts(pair[which]))
    contents[part] = changed(contents[part], data.draw)
    pair[which] = sealed(pair[which], *contents)
    assert_right_file_or_none(*pair)


@settings(max_examples=200)
@given(PAIRS, st.data())
def test_a_changed_manifest(assert_right_file_or_none, pair, data):
    manifest = json.loads(parts(pair[0])[0][4:])
    fields = data.draw(st.sampled_from([manifest, *manifest["files"]]))
    fields[data.draw(st.sampled_from(sorted(fields)))] = data.draw(NUMBERS | JSON)
    assert_right_file_or_none(*with_manifest(*pair, manifest))


@settings(max_examples=200)
@given(PAIRS, st.data())
def test_a_changed_description(assert_right_file_or_none, pair, data):
    header, payload = parts(pair[1])
    start = 32 + (pair[1][8] > 1)
    columns = list(spec_decoder.columns(header[start:]))
    column = data.draw(st.integers(0, len(columns) - 1))
    at = data.draw(st.integers(0, len(columns[column])))
    columns[column][at : at + 1] = data.draw(st.lists(NUMBERS, max_size=2))
    description = header[:start]
    for values in columns:
        packed = zlib.compress(struct.pack(f"<{len(values)}Q", *values))
        description += struct.pack("<QBQ", len(values), 8, len(packed)) + packed
    assert_right_file_or_none(pair[0], sealed(pair[1], description, payload))


@given(PAIRS, st.sampled_from(["../up", "a/../../up", "/root", "", ".", "a//b", "a\0b", ".hidden"]))
def test_a_name_cannot_lead_outside_the_folder(assert_right_file_or_none, pair, name):
    manifest = json.loads(parts(pair[0])[0][4:])
    manifest["files"][1]["name"] = name
    assert "leads outside" in assert_right_file_or_none(*with_manifest(*pair, manifest)).err


@given(PAIRS)
def test_a_wrong_payload_behind_a_good_digest_gives_no_file(assert_right_file_or_none, pair):
    header, payload = parts(pair[1])
    finished = assert_right_file_or_none(pair[0], sealed(pair[1], header, bytes(len(payload))))
    needs_it = b"[1,1]]" not in pair[0]  # In one example this user caches everything.
    assert (finished.status, "do not match the digest" in finished.err) == (needs_it, needs_it)
