"""`--show`: the caches and the messages, as a textbook would list them."""

from emulator.cli.output import say, some_lines
from emulator.network.network import Network
from emulator.plans.notation import abridged, file_label, message_lines, piece_label
from emulator.plans.plan import Plan
from emulator.support.quantities import counted

MOST_LINES = 200


def caches(network: Network) -> None:
    layout, names = network.layout, network.library.names
    say()
    say("Files. A{1,3} is the part of file A that exactly users 1 and 3 hold.")
    legend = (f"{file_label(file, layout.files)} = {name}" for file, name in enumerate(names))
    say(f"  {abridged(legend, len(names))}")
    say()
    say("Caches")
    for number, user in enumerate(network.users):
        labels = (piece_label(layout, piece) for piece in user.cache.subfiles())
        held = abridged(labels, user.cache.index.subfile_count()) or "empty"
        say(f"  user {number + 1}: {held}  ({counted(len(user.cache), 'bit')})")


def messages(scheme: str, plan: Plan) -> None:
    say()
    say(f"{scheme}: {counted(plan.messages, 'message')}")
    lines = enumerate(message_lines(plan), 1)
    numbered = (f"{n}. {line}" if n <= plan.messages else line for n, line in lines)
    some_lines(numbered, plan.messages + len(plan.xors) - plan.sent, MOST_LINES)
