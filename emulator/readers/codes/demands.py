"""Tells which demand each message of a code is for, by its own head or by a line like d = (1,2)."""

import re
from bisect import bisect_left
from typing import NamedTuple

from emulator.readers.codes.roles import Equation
from emulator.readers.codes.sums import Sum
from emulator.readers.codes.tokens import Token

Words = tuple[str, ...]
"""A demand as it is written: a letter, a number or a dash for each user."""

_WORD = re.compile(r"[A-Za-z]|[0-9]{1,6}|[-−–]")
_HOW = "write the demand as a letter for each user, like X(A,A,B), or - for one who is idle"


class Sent(NamedTuple):
    """One equation's messages. `name` is None where its head is only a demand."""

    head: Token
    sums: list[Sum]
    words: Words | None = None
    name: str | None = None


def words_of(equation: Equation) -> Words:
    """From the right side of `d = (1,2,3)`, `d = (A,B,C)` or `d = (W_1,W_2,W_3)`."""
    words = []
    for token in equation.tokens:
        if token.kind == "packet":
            words.append((token.name.low or token.name.high or token.name.letter).strip("()"))
        elif token.kind in ("number", "minus"):
            words.append(token.text)
    if not words or not all(map(_WORD.fullmatch, words)):
        raise equation.head.slip("write a demand like d = (1,2,3) or d = (A,B,C)")
    return tuple(words)


def _words(script: str) -> Words:
    text = re.sub(r"\bd *=|\b[Ww] *_?(?=\{?\d)|[_^$&(){}\[\]\\]", " ", script).strip()
    return tuple(re.split(r"\s*[,;]\s*|\s+", text) if re.search(r"[,;\s]", text) else text)


def message_name(head: Token) -> str:
    return head.name.letter + re.sub(r"[\\\s&$]", "", head.text)


def with_demands(
    sent: list[Sent], demands: list[tuple[Token, Words]], users: int, first_user: int
) -> list[Sent]:
    """Each with the demand that its head names, or else that of the last line like `d = …`.

    A head like X_{12} may name two users or a demand of two. It is a demand unless that would leave
    a line `d = …` without messages, or the other heads are all names.
    """
    settled = [equation for equation in sent if equation.words]
    sent = [equation for equation in sent if not equation.words]
    everyone = tuple(str(first_user + user) for user in range(users))
    are_counted = any(_words(equation.head.text) == ("9",) for equation in sent) and users > 1
    named = [_demand_in(equation.head, users, are_counted) for equation in sent]
    if not any(words not in (None, everyone) for words in named) or demands:
        others = None in named or bool(demands)
        for place, equation in enumerate(sent):
            is_a_set = (
                "\\{" in equation.head.text
                or "{{" in equation.head.text
                or equation.head.name.letter != "X"
            )
            words = named[place] or ()
            if demands:
                is_everyone = set(words) == set(everyone)
            else:
                is_everyone = words == everyone
            if is_everyone and "(" not in equation.head.text and (is_a_set or others):
                named[place] = None
    found = []
    for equation, asked in zip(sent, named, strict=True):
        if asked is not None and _words(equation.head.text) == asked:
            found.append(equation._replace(words=asked))
            continue
        before = bisect_left(demands, equation.head[2:4], key=lambda demand: demand[0][2:4])
        if asked is None and len(demands) > 1 and not before:
            raise equation.head.slip(
                "each demand could belong to the messages above it or to those below; put it first"
            )
        asked = asked or (demands[max(before - 1, 0)][1] if demands else None)
        found.append(equation._replace(words=asked, name=message_name(equation.head)))
    return found + settled


def _demand_in(head: Token, users: int, are_counted: bool) -> Words | None:
    """The demand that a head names: in brackets, by letters, or by a number for each user."""
    if re.fullmatch(r"[\s_{}]*", head.text):
        return None
    bracketed = re.search(r"\([^()]*[,;\s][^()]*\)|\([A-Za-ce-z]+\)", head.text)
    words = _words(bracketed[0] if bracketed else head.text)
    if words == ("d",) or ("_" in head.text and "^" in head.text and not bracketed):
        return None
    if not all(map(_WORD.fullmatch, words)):
        raise head.slip(_HOW)
    if bracketed or any(word.isalpha() for word in words):
        return words
    if len(words) == users and ("," in head.text or not are_counted):
        return words
    return None
