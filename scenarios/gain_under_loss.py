"""What is left of the coding gain as loss grows: unicast's traffic over that of `coded`.

An XOR must reach t + 1 users and a unicast packet only one, so retransmission wears the gain down.
A fountain code keeps it. That needs the `fountain` extra, and is left out without it.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

from matplotlib.figure import Figure

import emulator as em

if "--small" in sys.argv:
    LOSSES = [0, 0.2]
else:
    LOSSES = [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
STYLES = {"retransmit": "s-"} | ({"fountain": "o--"} if find_spec("raptorq") else {})

library = em.Library.random(files=8, bits="700kB")
placement = em.Centralized(8, "3/8")


def traffic(scheme: str, loss: float, repair: str) -> int:
    network = em.Network(library, placement, em.LossyChannel(loss, repair=repair))
    report = network.deliver(range(8), scheme)
    assert report.decoded == 8
    return report.channel_bits


figure = Figure((6, 4), layout="constrained")
axes = figure.subplots()
for repair, style in STYLES.items():
    gains = [traffic("unicast", loss, repair) / traffic("coded", loss, repair) for loss in LOSSES]
    print(
        f"{repair:10}",
        *(f"{p:.0%}: {gain:.2f}×" for p, gain in zip(LOSSES, gains, strict=True)),
        sep="  ",
    )
    axes.plot(LOSSES, gains, style, label=repair)

axes.set(xlabel="Packet loss, P", ylabel="Gain over unicast, in all traffic", ylim=(0, 4.5))
axes.legend(title="Repair, at K = 8 and t = 3", loc="lower left")
Path("out").mkdir(exist_ok=True)
figure.savefig("out/gain_under_loss.png", dpi=150)
