"""`serve` to `decode` over real IP multicast, against unicast. udpcast is the transport.

It needs root, to make its own network namespaces. Under unicast, each user gets the parts that it
lacks in a stream of its own, at an equal share of the bit rate.
"""

import filecmp
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import ccemu, megabytes, print_table
from namespaces import Host, hosts

USERS = 6
NETWORK = f"-K {USERS} -q 1/3"
FILE_SIZE = "30MB"
LINKS = [(20, 0.0), (100, 0.0), (100, 0.05)]  # Mbit/s, and the loss.
MOST_SECONDS = 300

CCEMU = f"{sys.executable} -m emulator"
UDPCAST = "--interface eth0 --nokbd --no-progress --log /dev/null"


def start(
    network: Sequence[Host], folder: Path, scheme: str, users: Sequence[int], kilobits: int
) -> Iterator[subprocess.Popen[str]]:
    """One stream from the server to these users. User k asks for file k."""
    udpcast = f"{UDPCAST} --portbase {9000 + 2 * users[0]} 2>/dev/null"
    for user in users:
        decode = f"{CCEMU} decode net/user-{user}.cache - --out received/{user} 2>/dev/null"
        yield network[user].start(f"udp-receiver {udpcast} | {decode}", folder)
    demand = ",".join(str(user) if user in users else "-" for user in range(1, USERS + 1))
    serve = f"{CCEMU} serve net --demand={demand} --scheme {scheme} --out - 2>/dev/null"
    pace = f"--min-receivers {len(users)} --rexmit-hello-interval 200 --max-bitrate {kilobits}k"
    yield network[0].start(f"{serve} | udp-sender {pace} {udpcast}", folder)


def deliver(folder: Path, scheme: str, megabits: int, loss: float) -> tuple[int, float]:
    """The bytes that the server put on the wire, and the seconds until every file was there."""
    everyone = range(1, USERS + 1)
    if scheme == "unicast":
        streams = [[user] for user in everyone]
    else:
        streams = [list(everyone)]
    with hosts(1 + USERS) as network:
        for host in network[1:] if loss else ():
            host.lose(loss)
        began = time.perf_counter()
        started = []
        try:
            for users in streams:
                started += start(network, folder, scheme, users, 1000 * megabits // len(streams))
            if any(process.wait(MOST_SECONDS) for process in started):
                sys.exit(f"a sender or a user failed under {scheme}")
        finally:
            for process in started:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        measured = network[0].sent_bytes, time.perf_counter() - began
    for user in everyone:
        if not filecmp.cmp(
            folder / f"received/{user}/{user}", folder / f"net/library/{user}", False
        ):
            sys.exit(f"user {user} has the wrong file under {scheme}")
    shutil.rmtree(folder / "received")
    return measured


def rows(folder: Path) -> Iterator[dict[str, object]]:
    for megabits, loss in LINKS:
        run = f"run {NETWORK} -F {FILE_SIZE} --scheme coded,unicast --loss {loss} --json"
        for model in json.loads(ccemu(run).output)["results"]:
            sent, seconds = deliver(folder, model["scheme"], megabits, loss)
            yield {
                "link": f"{megabits} Mbit/s" + (f", {loss:.0%} loss" if loss else ""),
                "scheme": f"`{model['scheme']}`",
                "payload": megabytes(model["bits"] / 8),
                "on the wire": f"{sent / 1e6:.1f} MB",
                "wire / payload": f"{8 * sent / model['bits']:.3f}",
                "our model": f"{model['channel_bits'] / model['bits']:.3f}",
                "time": f"{seconds:.1f} s",
            }


if __name__ == "__main__":
    with hosts(0), TemporaryDirectory() as scratch:  # The first stops at once if it is not allowed.
        ccemu(f"place {NETWORK} -F {FILE_SIZE} --out net", Path(scratch))
        print_table("A real multicast", rows(Path(scratch)))
