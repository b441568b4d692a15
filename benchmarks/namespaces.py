"""Hosts on one switch, as network namespaces. None of the machine's own interfaces is touched."""

import json
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

NEEDED = ("ip", "iptables", "udp-sender", "udp-receiver")


def _run(command: str) -> str:
    done = subprocess.run(command.split(), capture_output=True, text=True)
    if done.returncode:
        sys.exit(
            f"`{command}` failed: {done.stderr.strip()}\nThis benchmark runs only between network "
            "namespaces of its own, and stops where it cannot set them up; it needs root"
        )
    return done.stdout


@dataclass(frozen=True)
class Host:
    """Its one interface is eth0."""

    namespace: str

    def start(self, pipeline: str, folder: os.PathLike[str]) -> subprocess.Popen[str]:
        """In a process group of its own, so that the whole pipeline can be ended."""
        command = ["ip", "netns", "exec", self.namespace, "bash", "-o", "pipefail", "-c", pipeline]
        return subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, text=True, process_group=0
        )

    def lose(self, share: float) -> None:
        """Drops each UDP packet that comes in, on its own and with this chance."""
        rule = f"INPUT -p udp -m statistic --mode random --probability {share} -j DROP"
        _run(f"ip netns exec {self.namespace} iptables -A {rule}")

    @property
    def sent_bytes(self) -> int:
        """With the headers of Ethernet, IP and UDP."""
        (link,) = json.loads(_run(f"ip -n {self.namespace} -json -statistics link show eth0"))
        return int(link["stats64"]["tx"]["bytes"])


@contextmanager
def hosts(count: int) -> Iterator[list[Host]]:
    lacking = [name for name in NEEDED if not shutil.which(name)]
    if lacking:
        sys.exit(f"{lacking[0]} is not there; install the packages iproute2, iptables and udpcast")
    switch, *names = (f"ccemu-{secrets.token_hex(4)}" for _ in range(count + 1))
    with ExitStack() as made:
        for name in (switch, *names):
            _run(f"ip netns add {name}")
            made.callback(_run, f"ip netns delete {name}")
        _run(f"ip -n {switch} link add name switch up type bridge mcast_snooping 0")
        for n, name in enumerate(names, 1):
            _run(f"ip -n {switch} link add name port{n} type veth peer name eth0 netns {name}")
            _run(f"ip -n {switch} link set port{n} master switch up")
            _run(f"ip -n {name} address add 192.0.2.{n}/24 broadcast + dev eth0")
            _run(f"ip -n {name} link set eth0 up")
            _run(f"ip -n {name} route add 224.0.0.0/4 dev eth0")
        yield list(map(Host, names))
