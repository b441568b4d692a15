"""The picture of a run: the library's subfiles, the caches and the messages, all to scale."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from emulator.figures.canvas import Canvas
from emulator.figures.marks import Explained, Marker, Marks
from emulator.figures.sheet import KINDS, LETTER, Bar, Block, Sheet
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.cache import CacheIndex
from emulator.network.messages import Messages
from emulator.network.report import Report
from emulator.plans import notation
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.support.quantities import counted, short
from emulator.support.text import abridged

MOST_FILES = KINDS
MOST_CACHES = 8
MOST_MESSAGES = 40
MOST_PIECES = 8  # In an XOR.
MOST_SUBFILES = 80  # In a file, to be drawn one by one.
_LONGEST_LABEL = 24

# In inches.
_NAMES = 1.25
_FILE = 2.4, 10.0  # The least and the most.
_TWO_COLUMNS = 3.4
_LEAST_MESSAGE = 0.7
_GAP = 0.2


def picture(
    deliveries: Sequence[tuple[Report, Plan]], explained: Explained | None = None
) -> Canvas:
    """One demand on one network, with the messages of each of these deliveries."""
    _, plan = deliveries[0]
    return _Picture(plan.layout, plan.demand, explained).drawn(deliveries)


class _Picture:
    def __init__(self, layout: Layout, demand: Demand, explained: Explained | None) -> None:
        self._layout = layout
        self._demand = demand
        self._left_out = list[str]()
        self._marks = Marks(layout, demand, explained)
        wanted = requesters(demand)
        others = range(min(layout.files, MOST_FILES))
        self._files = sorted(list(dict.fromkeys([*wanted, *others]))[:MOST_FILES])
        subfiles = max(layout.most_subfiles, layout.coding.packets)
        self._fine = subfiles > MOST_SUBFILES or layout.of_caches.most_subfiles > MOST_SUBFILES
        longest = max(layout.file_lengths[file] for file in (*wanted, *self._files)) or 1
        if layout.placement.cache_fraction * layout.files > 1:
            self._airy = 2.5
        else:
            self._airy = 1
        self._scale = 1.0
        needed = (
            longest * LETTER * (len(b.label) + 1 + 3 * (layout.field.size > 2)) / b.width
            for n in self._files
            for b in self._file_bars(n)
        )
        self._file_width = min(max([_FILE[0], *needed]), max(_FILE[0], 0.7 * subfiles), _FILE[1])
        self._scale = self._file_width / longest

    def drawn(self, deliveries: Sequence[tuple[Report, Plan]]) -> Canvas:
        layout = self._layout
        column = _NAMES + self._file_width
        beside = self._file_width <= _TWO_COLUMNS
        sheet = Sheet(
            2 * column + 2 * _GAP if beside else column, "⊕" if layout.field.size == 2 else "+"
        )
        top = sheet.write(0, 0, self._title(), fontsize=9.5) + 0.1
        if self._marks.legend:
            top = sheet.write(0, top - 0.05, self._marks.legend) + 0.1
        below = self._library(sheet, top)
        left, top = (column + 2 * _GAP, top) if beside else (0, below + _GAP)
        y = max(below, self._caches(sheet, left, top))
        for report, plan in deliveries:
            y = self._messages(sheet, y + _GAP, report.title, plan)
            if plan.hearers is not None:
                y = self._links(sheet, y + _GAP, report)
            for failure in report.failures[:MOST_CACHES]:
                who = notation.named_users(layout, [failure.user])
                failed = f"FAILED: {who} did not get its file: {failure.reason}"
                y = sheet.write(0, y + 0.08, failed, color="#B00020", fontweight="bold")
            self._leave_out(len(report.failures) - MOST_CACHES, "failure")
        self._leave_out(layout.files - len(self._files), "file")
        self._leave_out(layout.caches - MOST_CACHES, "cache")
        if self._fine:
            self._left_out.append("the cuts between subfiles, which are too many")
        if self._left_out:
            left_out = "; ".join(dict.fromkeys(self._left_out))
            y = sheet.write(0, y + _GAP, f"Left out: {left_out}.", color="0.3")
        return sheet.figure(y)

    def _links(self, sheet: Sheet, y: float, report: Report) -> float:
        from emulator.figures.links import MOST_LINKS, draw_links

        loads = {
            link: self._layout.in_files(bits)
            for link, bits in report.link_bits.items()
            if bits or self._layout.medium.links
        }
        if not 0 < len(loads) <= MOST_LINKS:
            self._left_out += ["the graph of links, which are too many"] * bool(loads)
            return y
        return draw_links(
            sheet,
            sheet.write(0, y, "Links, with the files that each carries", fontweight="bold"),
            loads,
        )

    def _title(self) -> str:
        layout = self._layout
        files = ("-" if n is None else notation.file_label(layout, n) for n in self._demand)
        return f"{notation.title(layout)}. Demand: {abridged(files, layout.users, 12)}"

    def _library(self, sheet: Sheet, y: float) -> float:
        layout = self._layout
        y = sheet.write(0, y, "Library", fontweight="bold") + 0.03
        for file in self._files:
            name = layout.file_sizes.name(file)
            letter = notation.file_label(layout, file)
            sheet.flow(0, 1, y, [Block([[Bar(0.14, "", self._kind(file))]])], 0)
            if name == str(file + 1) or (
                layout.names.naming and name == layout.names.naming.asked[file]
            ):
                named = letter
            else:
                named = f"{letter}: {name if len(name) < 13 else name[:11] + '…'}"
            sheet.write(0.2, y + 0.06, named, 20)
            y = sheet.flow(_NAMES, sheet.width, y, [Block([self._file_bars(file)])], 0) + 0.06
        return y

    def _caches(self, sheet: Sheet, left: float, y: float) -> float:
        layout = self._layout
        y = sheet.write(left, y, "Caches", fontweight="bold") + 0.03
        for cache in range(min(layout.caches, MOST_CACHES)):
            name, users = notation.cache_name(layout, cache)
            below = sheet.write(left, y + 0.06 * (not users), name, 20)
            if users:
                below = sheet.write(left, below - 0.04, users, 22, fontsize=7)
            blocks = list(self._held(cache))
            if not blocks:
                sheet.write(left + _NAMES, y + 0.06, "nothing of these files", color="0.3")
            right = left + _NAMES + self._file_width
            y = max(below, sheet.flow(left + _NAMES, right, y, blocks, 0)) + 0.06 * self._airy
        return y

    def _held(self, cache: int) -> Iterator[Block]:
        layout = self._layout
        files = self._files + [layout.files] * bool(layout.keys)
        entries = notation.cache_entries(layout, cache, [] if self._fine else files)
        if self._fine:
            index = CacheIndex(layout.of_caches, cache)
            held = ((file, index.held_bits(file)) for file in self._files)
            yield from (Block([[self._plain(file, bits)]]) for file, bits in held if bits)
        for terms in islice(entries, MOST_FILES * MOST_SUBFILES // (16 if self._fine else 1)):
            mark = partial(self._marks.in_cache, cache, terms)
            if len(terms) > 1:
                yield Block(self._stacked([terms], mark))
            else:
                yield from (Block([[bar]]) for bar in self._bars(*terms[0], mark))

    def _messages(self, sheet: Sheet, y: float, scheme: str, plan: Plan) -> float:
        rate = short(plan.layout.in_files(plan.bits))
        heading = f"{counted(plan.messages, 'message')} of {scheme}, rate {rate}"
        implied = len(plan.xors) - plan.sent
        if implied:
            heading += f". Users rebuild {counted(implied, 'more XOR')} from these"
        most = MOST_MESSAGES // 4 if self._fine else MOST_MESSAGES
        self._leave_out(plan.messages - most, "message", f" of {scheme}")
        listed = Messages(plan)
        blocks = [
            self._message(plan, listed, message) for message in range(min(plan.messages, most))
        ]
        widest = max((sum(bar.width for bar in block.rows[0]) for block in blocks), default=1)
        zoom = int(_LEAST_MESSAGE / widest)
        if zoom > 1:
            heading += f". Drawn at {zoom:,} times the scale"
        y = sheet.write(0, y, heading, fontweight="bold") + 0.05
        blocks = [_named_beside(block, max(zoom, 1)) for block in blocks]
        if blocks:
            return sheet.flow(0, sheet.width, y, blocks, _GAP)
        return y

    def _message(self, plan: Plan, listed: Messages, message: int) -> Block:
        route = notation.few_users(plan.layout, listed.receivers(message))
        sender = "" if plan.from_server else f" {listed.sender(message)}"
        caption = [f"{plan.name_of(message)}.{sender} → {route}"]
        xors = range(*plan.first_xor[message : message + 2])
        if len(xors) <= MOST_SUBFILES:
            sums = [plan.xors.terms(plan.layout, xor, MOST_PIECES + 1) for xor in xors]
            mark = partial(self._marks.in_message, plan, message)
            return Block(self._stacked(sums, mark), caption)
        start, end = plan.message_span(message)
        file = int(plan.xors.file[plan.xors.first[xors.start]])
        return Block([[self._plain(file, end - start)]], caption)

    def _stacked(self, xors: Sequence[Sequence[notation.Term]], mark: Marker) -> list[list[Bar]]:
        """XORs end to end, with a row for each piece, padded to its XOR's longest."""
        depth = max(map(len, xors))
        if depth > MOST_PIECES:
            self._left_out.append(f"all but {MOST_PIECES} pieces of an XOR")
        rows: list[list[Bar]] = [[] for _ in range(min(depth, MOST_PIECES))]
        for terms in xors:
            for number, row in enumerate(rows):
                term_alone = terms[number : number + 1]
                row += (bar for term in term_alone for bar in self._bars(*term, mark))
                padding = max(len(p) for _, p in terms) - sum(len(p) for _, p in term_alone)
                if padding:
                    row.append(Bar(padding * self._scale, "0", None))
        return rows

    def _file_bars(self, file: int) -> list[Bar]:
        if self._fine:
            return [self._plain(file, self._layout.file_lengths[file])] * bool(
                self._layout.file_lengths[file]
            )
        layout = self._layout
        mark = self._marks.in_library
        parts = [(p, s) for s in layout.subfiles(file) for p in notation.named_parts(layout, s)]
        if layout.coding.packets:
            parts.sort(key=lambda pair: (len(pair[0].label), pair[0].label))
        return [self._bar(1, piece, part, mark) for part, piece in parts]

    def _bars(self, factor: int, piece: Piece, mark: Marker) -> list[Bar]:
        parts = list(islice(notation.named_parts(self._layout, piece), MOST_SUBFILES + 1))
        if len(parts) > MOST_SUBFILES or len(parts[0].label) > _LONGEST_LABEL:
            return [self._plain(piece.file, len(piece))._replace(mark=mark(piece, parts[0].label))]
        return [self._bar(factor, piece, part, mark) for part in parts]

    def _bar(self, factor: int, piece: Piece, part: notation.NamedPart, mark: Marker) -> Bar:
        label = notation.scaled_sum(self._layout, [(factor, part.label + part.bits)], 1)
        return Bar(
            part.length * self._scale, label, self._kind(piece.file), mark(piece, part.label)
        )

    def _plain(self, file: int, bits: int) -> Bar:
        return Bar(bits * self._scale, notation.file_label(self._layout, file), self._kind(file))

    def _kind(self, file: int) -> int:
        if file in self._files:
            return self._files.index(file)
        return file % KINDS

    def _leave_out(self, count: int, noun: str, of: str = "") -> None:
        if count > 0:
            self._left_out.append(counted(count, f"more {noun}") + of)


def _named_beside(block: Block, zoom: int) -> Block:
    """A message, with the name of each piece that is too short for it to the right."""
    rows = [[bar._replace(width=zoom * bar.width) for bar in row] for row in block.rows]
    pieces = ([bar for bar in row if bar.kind is not None] for row in rows)
    beside = [
        piece_shown[0].label if len(piece_shown) == 1 and not piece_shown[0].font_size else ""
        for piece_shown in pieces
    ]
    return Block(rows, block.caption, beside)
