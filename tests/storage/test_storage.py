"""`place`, `serve` and `decode`."""

import io
import os
import resource
import shutil
import subprocess
import threading
from pathlib import Path

import pytest
from helpers import ARRAY, CCEMU, PAIRS, SCHEMES

from emulator.bits import windows
from emulator.storage import disk
from emulator.storage.arrival import Arriving

NETWORKS = [
    "-K 4 -q 0.3",
    "-K 4 -q 0",
    "-K 4 -q 1",
    "-K 4 -q 0.3 --placement decentralized --packet-size 13",
    "-K 4 -q 0.3 --placement prefix",
    "-K 4 -q 1/2 --placement parity",
    "--pda array.txt",
]


def tree(folder):
    paths = sorted(Path(folder).rglob("*"))
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }


@pytest.fixture
def served(ccemu, files):
    ccemu("place --library library -K 4 -q 1/4 --out net")
    ccemu("serve net --demand 2,1,2,4 --out round.bcast")


@pytest.mark.parametrize("network", NETWORKS)
def test_users_decode_with_everything_else_gone(ccemu, files, network, monkeypatch):
    monkeypatch.setattr(windows, "STREAMED_BITS", 6400)
    monkeypatch.setattr(disk, "BLOCK_BYTES", 700)
    Path("array.txt").write_text(ARRAY)
    demand = ["café.pdf", "[bold]a b.txt", "café.pdf", "empty"]
    asked = "--demand", ",".join(demand)
    run = ccemu(f"run --library library {network} --json", *asked)
    placed = ccemu(f"place --library library {network} --out net --json").json
    assert placed["cache_bits"] == run.json["cache_bits"]
    for scheme, result in run.results.items():
        sent = ccemu(f"serve net --scheme {scheme} --out {scheme}.bcast --json", *asked).json
        assert sent["bits"] == result["bits"]
        assert sent["bits"] + sent["overhead_bits"] == 8 * Path(f"{scheme}.bcast").stat().st_size
    shutil.rmtree("library")
    Path("net/server.json").unlink()
    for user, name in enumerate(demand, 1):
        for scheme in SCHEMES:
            ccemu(f"decode net/user-{user}.cache {scheme}.bcast --out {scheme}-{user}")
            assert tree(f"{scheme}-{user}") == {name: files[name]}


def test_a_users_scheme_decodes_without_its_source(ccemu):
    Path("mine.py").write_text(PAIRS)
    ccemu("place -K 3 -q 1/3 -F 30B --out net")
    ccemu("serve net --scheme mine.py:pairs --out round.bcast")
    Path("mine.py").unlink()
    ccemu("decode net/user-2.cache round.bcast --out received")
    assert tree("received") == {"2": Path("net/library/2").read_bytes()}


def test_a_scheme_that_cannot_be_decoded_is_not_served(ccemu):
    Path("mine.py").write_text(PAIRS)
    ccemu("place -K 3 -q 1/2 --out net")
    assert "missing" in ccemu("serve net --scheme mine.py:pairs --out round.bcast", status=1).err
    assert not Path("round.bcast").exists()


def test_a_broadcast_goes_through_a_pipe(served, files):
    serve = [*CCEMU, "serve", "net", "--demand", "4,4,4,4", "--out", "-"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE) as server:
        decode = [*CCEMU, "decode", "net/user-3.cache", "-", "--out", "received"]
        subprocess.run(decode, stdin=server.stdout, check=True)
    assert (server.returncode, tree("received")) == (0, {"sub/c.png": files["sub/c.png"]})


def test_overheads_are_small(ccemu):
    ccemu("place -K 7 -q 2/7 -F 8MB --placement decentralized --packet-size 7000B --out net")
    sent = ccemu("serve net --out round.bcast --json").json
    assert sent["scheme"] == "auto"
    assert sent["overhead_bits"] < 0.005 * sent["bits"]
    assert Path("net/user-1.cache").stat().st_size == pytest.approx(2 * 8e6, rel=0.01)


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


DAMAGES = pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[:10], "truncated"),
        (lambda data: b"", "truncated"),
        (lambda data: data + b"\n", "bytes after its end"),
        (lambda data: data.replace(b"\r\n", b"\n"), "copy it as binary"),
        (lambda data: flip(data, 40), "header does not match its digest"),
        (lambda data: flip(data, len(data) - 40), "content does not match its digest"),
        (lambda data: data[:8] + b"\4" + data[9:], "version 4, which is newer"),
        (lambda data: data[:12] + b"\xff" * 8 + data[20:], "claims"),
    ],
)


@DAMAGES
def test_a_damaged_pipe_is_refused(served, refusal, monkeypatch, change, cause):
    piped = io.BytesIO(change(Path("round.bcast").read_bytes()))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(piped))
    assert cause in refusal("decode net/user-1.cache - --out received")
    assert not tree("received")


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_file_is_made_before_the_last_byte_and_named_after_it(
    served, ccemu, files, monkeypatch, is_damaged
):
    data, is_made, seen = Path("round.bcast").read_bytes(), threading.Event(), []
    finish = Arriving.finish

    class HeldBack(io.BytesIO):
        def read(self, count):
            if self.tell() == len(data) - 32:
                seen.append((is_made.wait(30), Path("received/café.pdf").exists()))
            return super().read(count)

    monkeypatch.setattr(Arriving, "finish", lambda self: is_made.set() or finish(self))
    piped = HeldBack(flip(data, len(data) - 1) if is_damaged else data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(piped))
    ccemu("decode net/user-1.cache - --out received", status=2 if is_damaged else 0)
    assert seen == [(True, False)]
    assert tree("received") == ({} if is_damaged else {"café.pdf": files["café.pdf"]})


@DAMAGES
@pytest.mark.parametrize("path", ["net/user-1.cache", "round.bcast"])
def test_a_damaged_file_is_refused(served, refusal, path, change, cause):
    Path(path).write_bytes(change(Path(path).read_bytes()))
    line = refusal("decode net/user-1.cache round.bcast --out received")
    assert cause in line
    assert path in line
    assert not tree("received")


def test_files_that_do_not_go_together_are_refused(served, ccemu, refusal):
    ccemu("place --library library -K 4 -q 1/2 --out other")
    assert "another placement" in refusal("decode other/user-1.cache round.bcast --out received")
    assert "cache file first" in refusal("decode round.bcast net/user-1.cache --out received")


def rewrite_in_secret(path):
    before = path.stat()
    path.write_bytes(bytes(before.st_size))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "file", "cause"),
    [
        (lambda: Path("library/empty").unlink(), 3, "empty is gone"),
        (lambda: Path("library/empty").write_text("x"), 3, "empty has another size"),
        (lambda: Path("library/sub/c.png").write_bytes(bytes(333)), 4, "c.png has other content"),
        (lambda: rewrite_in_secret(Path("library/café.pdf")), 2, "café.pdf has other content"),
    ],
)
def test_a_changed_file_stops_only_the_rounds_that_need_it(
    served, ccemu, refusal, change, file, cause
):
    change()
    Path("library/new").touch()
    assert cause in refusal(f"serve net --demand 1,1,1,{file} --out again.bcast")
    assert not Path("again.bcast").exists()
    ccemu("serve net --demand 1,1,1,1 --out again.bcast")
    ccemu("decode net/user-4.cache again.bcast --out received")


def test_a_library_that_has_moved_is_asked_for(served, refusal):
    Path("library").rename("moved")
    assert "give it with --library" in refusal("serve net --out again.bcast")


def test_nothing_is_replaced_unless_forced(served, ccemu, refusal, files):
    Path("received").mkdir()
    Path("received/café.pdf").write_text("mine")
    before = tree(".")
    commands = (
        "place --library library -K 4 -q 1/4 --out net",
        "serve net --demand 2,2,2,2 --out round.bcast",
        "decode net/user-1.cache round.bcast --out received",
    )
    for command in commands:
        assert "--force" in refusal(command)
    assert "inside the library" in refusal("serve net --out library/round.bcast --force")
    assert "inside the library" in refusal("place --library library -K 2 -q 0 --out library/net")
    assert tree(".") == before
    for command in commands:
        ccemu(command, "--force")
    assert tree("received") == {"café.pdf": files["café.pdf"]}


def test_a_link_cannot_lead_outside_the_folder(served, refusal):
    Path("received").mkdir()
    Path("elsewhere").mkdir()
    Path("received/sub").symlink_to("../elsewhere")
    assert "outside" in refusal("decode net/user-4.cache round.bcast --out received")
    assert not tree("elsewhere")


@pytest.mark.parametrize(
    "command",
    [
        "place --library library -K 4 -q 1/2 --out net --force",
        "serve net --out round.bcast --force",
        "decode net/user-1.cache round.bcast --out received",
    ],
)
def test_a_full_disk_leaves_everything_as_it_was(served, command):
    before = tree(".")
    finished = subprocess.run(
        [*CCEMU, *command.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
    )
    assert (finished.returncode, tree(".")) == (2, before)
    assert "free some space" in finished.stderr


def test_a_kill_leaves_nothing_that_looks_finished(ccemu):
    ccemu("place -K 8 -q 1/2 -F 4MB --out first")
    command = "place --library first/library -K 8 -q 1/2 --out net"
    with subprocess.Popen([*CCEMU, *command.split()]) as placing:
        while len(list(Path("net").glob(".*"))) < 2 and placing.poll() is None:
            pass
        placing.kill()
    if not Path("net/server.json").exists():
        assert all(name.startswith(".") for name in tree("net"))
        ccemu(command)
    assert Path("net/user-8.cache").read_bytes() == Path("first/user-8.cache").read_bytes()


@pytest.mark.parametrize("scheme", ["coded", "unicast"])
def test_an_idle_user_may_have_less_than_a_file_in_its_cache_and_the_broadcast(ccemu, scheme):
    ccemu("place --cache-sizes 0,0.9 --placement decentralized -F 1kB --out net")
    ccemu(f"serve net --demand -,1 --scheme {scheme} --out round")
    assert "asked for nothing" in ccemu("decode net/user-1.cache round --out got").out
    assert "its digest matches" in ccemu("decode net/user-2.cache round --out got").out
