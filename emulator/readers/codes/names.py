"""Works out which file and which packet each name in a code stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from string import ascii_uppercase

from emulator.readers.codes.listing import KEY, Name, Naming
from emulator.readers.codes.sums import Sum
from emulator.readers.codes.tokens import Token
from emulator.support.errors import InputError, TooLargeError
from emulator.support.text import abridged

MOST_PACKETS = 1_000_000  # Of all the files.
_FILE = "\0"  # Where the file's number stands in a script.

Split = tuple[int, Name]
"""A file's number, and the name with that number taken out."""


class Files:
    """Splits each name into its file and its label. K stands for a key unless there is a file J.

    Files are the letters from A on, or else one later letter with numbers, like W_1 and W_2.
    """

    def __init__(
        self,
        names: Mapping[Name, Token],
        caches: Sequence[Sequence[Sum]],
        defined: Sequence[Name],
        asked: Collection[str],
    ) -> None:
        """`defined` are the files whose packets are listed. `asked` are the words of demands."""
        letters = {name.letter for name in names} | {word for word in asked if word.isalpha()}
        has_j = letters & {"J", "j"} or any(word.isdecimal() and int(word) > 9 for word in asked)
        if has_j and "A" in letters:
            self._key_letters = {"Key"}
        else:
            self._key_letters = {"Key", "K", "k"}
        self._names = {n: token for n, token in names.items() if n.letter not in self._key_letters}
        self.keys = [name for name in names if name.letter in self._key_letters]
        file_letters = sorted(letters - self._key_letters) or ["A"]
        self.is_numbered = (
            len(file_letters) == 1
            and file_letters[0].upper() >= "F"
            and file_letters[0] not in asked
        )
        self._letter = file_letters[0]
        self.first = 1
        self.notes = list[str]()
        if self.is_numbered:
            self.splits = self._by_number(caches, defined)
        else:
            self.splits = self._by_letter(file_letters)

    def name(self, file: int) -> Name:
        if not self.is_numbered:
            letter = ascii_uppercase[file]
            return Name(letter.lower() if self._letter.islower() else letter)
        return self.packet(file, self._whole)

    def packet(self, file: int, label: Name) -> Name:
        if not self.is_numbered:
            if label.high is None:
                low = label.low and (_bare(label.low) or "∅")
            else:
                low = label.low
            return Name(self.name(file).letter, low, label.high, is_terse=True)
        low, high = (s and s.replace(_FILE, str(file + self.first)) for s in label[1:3])
        return Name(self._letter, low, high)

    def _by_letter(self, letters: list[str]) -> dict[Name, Split]:
        uses = Counter(name.letter.islower() for name in self._names)
        self._letter = "a" if uses[True] > uses[False] else "A"
        for name, token in self._names.items():
            if name.letter.islower() != self._letter.islower():
                raise token.slip(f"{name.letter} is in another case than the other files; use one")
        return {
            n: (ascii_uppercase.index(n.letter.upper()), n._replace(letter="")) for n in self._names
        }

    def _by_number(
        self, caches: Sequence[Sequence[Sum]], defined: Sequence[Name]
    ) -> dict[Name, Split]:
        """Of the places that could have the file's number, the one where caches have every file."""
        readings = {place: self._at(place) for place in ("low", "high", "last")}
        if all(re.match(r"\d", name.low or "") for name in self._names):
            del readings["last"]
        possible = {place: splits for place, splits in readings.items() if splits}
        if len(possible) > 1:
            by_definition = {"low" if name.low else "high" for name in defined}
            likely = by_definition or {
                p for p, candidates in possible.items() if _is_even(candidates, caches)
            }
            if len(likely) == 1:
                possible = {p: possible[p] for p in likely & possible.keys()}
        name, token = max(
            self._names.items(), key=lambda n: (all(n[0][1:3]), n[0].low != n[0].high)
        )
        if not possible:
            raise token.slip(
                f"the names like {name} do not number the files from 0 or 1 without a gap; write "
                f"each like {self._letter}_{{file,packet}}"
            )
        if len(possible) > 1:
            (one, _), (other, _) = (candidates[name] for candidates in possible.values())
            raise token.slip(
                f"{name} could be packet {name.high} of file {one}, or packet {name.low} of file "
                f"{other}; list one file's packets, like {name._replace(high=None)} = ({name}, …)"
            )
        ((place, splits),) = possible.items()
        self.first = min(file for file, _ in splits.values())
        high = splits[name][1].high
        if place == "high":
            self._whole = Name("", None, high)
        else:
            self._whole = Name("", _FILE)
        self.notes.append(f"{name} was taken to be in file {splits[name][0]}.")
        return {name: (file - self.first, label) for name, (file, label) in splits.items()}

    def _at(self, place: str) -> dict[Name, Split] | None:
        """The reading with the file's number in this place, if the files then run without a gap."""
        lows = [name.low or "" for name in self._names]
        is_glued = not any(n.high for n in self._names) and all(low.isdecimal() for low in lows)
        is_glued = is_glued and "9" not in lows and max(map(len, lows)) > 1
        digits = r"(\d)()" if is_glued else r"(\d{1,6})(?=[,;{]|$)()"
        pattern = {
            "low": rf"^(){digits}",
            "high": r"^(\(?)(\d{1,6})(\)?)$",
            "last": r"(,)(\d{1,6})()$",
        }
        splits = {}
        for name in self._names:
            text = (name.high if place == "high" else name.low) or ""
            found = re.search(pattern[place], text)
            if not found:
                return None
            rest = text[: found.start(2)] + _FILE + text[found.end(2) :]
            splits[name] = (
                int(found[2]),
                Name("", name.low, rest) if place == "high" else Name("", rest, name.high),
            )
        files = sorted({file for file, _ in splits.values()})
        if files[0] < 2 and files == [*range(files[0], files[-1] + 1)]:
            return splits
        return None

    def check_gaps(self, last_asked: int) -> None:
        """A letter that follows none of the others is a slip, unless the demands reach it."""
        named = {file for file, _ in self.splits.values()}
        for name, (file, _) in self.splits.items():
            if file > last_asked + 1 and file - 1 not in named:
                raise self._names[name].slip(
                    f"there is a file {name.letter} but no {self.name(file - 1)}; call the files "
                    "A, B, C and so on, or W_1, W_2, W_3"
                )

    def slip_at(self, name: Name, cause: str) -> InputError:
        return self._names[name].slip(cause)


def _is_even(splits: dict[Name, Split], caches: Sequence[Sequence[Sum]]) -> bool:
    """Whether every cache has a part of every file."""
    files = {file for file, _ in splits.values()}
    held = (
        {splits[n][0] for terms in cache for n in terms.coefficients if n in splits}
        for cache in caches
    )
    return all(entries == files for entries in held if entries)


def _bare(script: str) -> str:
    """Without the brackets that tell no two packets apart."""
    text = re.sub(r"[()∅]", "", script)
    if re.fullmatch(r"\{[^{}]*\}", text):
        return text[1:-1]
    return text


def label_of(rest: Name) -> str | None:
    """What tells a packet from the others of its file. A whole file has None."""
    low, high = (
        (s and re.sub(rf"^\(?{_FILE}\)?[,;]?|,?{_FILE}", "", s)) or None for s in rest[1:3]
    )
    if high is None:
        if low is None:
            return None
        return _bare(low)
    if low is None:
        return _bare(high)
    return f"{_bare(low)}^{_bare(high)}"


def in_order(labels: Iterable[str]) -> list[str]:
    return sorted(labels, key=lambda label: [(len(part), part) for part in label.split(",")])


class PacketNames:
    """Numbers the packets. The files share their labels, unless each has as many of its own."""

    def __init__(self, files: Files, count: int) -> None:
        self._files = files
        self._count = count
        self.notes = list[str]()
        self._labels = {name: label_of(rest) for name, (_, rest) in files.splits.items()}
        self._keys = in_order({label_of(name) or "" for name in files.keys})
        self._number()
        known = set(self._labels.values())
        for name, label in self._labels.items():
            if label and re.fullmatch(r"\w(,\w)+", label) and label.replace(",", "") in known:
                raise files.slip_at(
                    name,
                    f"the packets {label} and {label.replace(',', '')} both appear; write them all "
                    "in one way",
                )

    def _number(self) -> None:
        each = [set[str]() for _ in range(self._count)]
        for name, (file, _) in self._files.splits.items():
            label = self._labels[name]
            if label is not None:
                each[file].add(label)
        every = set().union(*each)
        self.are_own = len({len(of_file) for of_file in each}) == 1 and len(each[0]) < len(every)
        if not self.are_own and self._count * len(every) > MOST_PACKETS:
            raise TooLargeError(f"the code has over {MOST_PACKETS:,} packets, which is the limit")
        if self.are_own:
            self.labels = list(map(in_order, each))
        else:
            self.labels = [in_order(every) or ["1"]] * self._count
        self._numbers = [{label: n for n, label in enumerate(of_file)} for of_file in self.labels]

    def join_orders(self, fixed: Iterable[Name]) -> None:
        """Takes labels with the same members for one set, unless two of them are `fixed`."""
        labels = {label for label in self._labels.values() if label}
        if all(map(str.isdecimal, labels)) and "9" in labels:
            return  # They count the packets.
        orders = defaultdict(list)
        kept = {self._labels.get(name) for name in fixed}
        for label in in_order(labels):
            orders[re.sub(r"[\w,]+", _sorted_members, label)].append(label)
        same: dict[str, str] = {}
        for alike in orders.values():
            chosen = [label for label in alike if label in kept] or alike[:1]
            if len(chosen) == 1:
                same |= {label: chosen[0] for label in alike if label != chosen[0]}
        self._labels = {
            name: same.get(label_list or "", label_list)
            for name, label_list in self._labels.items()
        }
        if same:
            joined = abridged((f"{a} for the set {b}" for a, b in same.items()), len(same), 4, "; ")
            self.notes.append(f"A set's members may come in any order, so it took {joined}.")
            self._number()

    def is_whole(self, name: Name) -> bool:
        return self._labels.get(name, "") is None

    def of(self, name: Name, of_whole_file: int = 0) -> tuple[int, int]:
        if name not in self._labels:
            return KEY, self._keys.index(label_of(name) or "")
        file = self._files.splits[name][0]
        label = self._labels[name]
        return file, of_whole_file if label is None else self._numbers[file][label]

    def naming(self, first_user: int) -> Naming:
        files = self._files
        spelling = dict[str, Name]()
        for _, rest in files.splits.values():
            label = label_of(rest)
            if label is not None:
                spelling.setdefault(label, rest)
        spelling.setdefault("1", Name("", f"{_FILE},1" if files.is_numbered else "1"))
        names = [files.name(file) for file in range(self._count)]
        return Naming(
            names,
            [
                str(n + files.first) if files.is_numbered else of_file.letter
                for n, of_file in enumerate(names)
            ],
            [
                [files.packet(n, spelling[label]) for label in of_file]
                for n, of_file in enumerate(self.labels)
            ],
            [Name("Key", label or None, None, is_terse=True) for label in self._keys],
            first_user,
        )


def _sorted_members(run: re.Match[str]) -> str:
    return ",".join(sorted(run[0].split(",") if "," in run[0] else run[0]))
