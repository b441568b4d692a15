"""Writes access.log: a made-up hour of a video server, as nginx or Apache would log it."""

import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

draw = random.Random(0)
sizes = [draw.randrange(20_000_000, 60_000_000) for _ in range(60)]
time = datetime(2025, 3, 1, 20, tzinfo=UTC)
lines = []
for _ in range(2400):
    time += timedelta(seconds=draw.expovariate(1 / 1.5))
    (clip,) = draw.choices(range(60), [(rank + 1) ** -0.5 for rank in range(60)])
    status, size = (304, 0) if draw.random() < 0.05 else (200, sizes[clip])
    lines.append(
        f"192.0.2.{draw.randrange(1, 41)} - - [{time:%d/%b/%Y:%H:%M:%S %z}] "
        f'"GET /clip-{clip}.mp4 HTTP/1.1" {status} {size}\n'
    )
Path("access.log").write_text("".join(lines))
