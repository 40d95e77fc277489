"""Reading a lesson's formula, which is written in a small part of TeX."""

import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from igkt_gui.errors import IgktError

VALUES = ("alpha", "steps", "iterations", "delta", "residual", "h", "tau", "error")
_SIGNS = {
    **{"ell": "ℓ", "sum": "∑", "cdot": "·", "times": "×", "le": "≤", "ge": "≥", "approx": "≈", "to": "→", "in": "∈"},
    **{
        "infty": "∞",
        "dagger": "†",
        "dots": "…",
        "top": "T",
        "lambda": "λ",
        "Lambda": "Λ",
        "|": "‖",
        "{": "{",
        "}": "}",
    },
    **{",": "\u2009", "quad": "\u2003"},
}
_TYPED = str.maketrans("-–*", "−−∗")
_ARGUMENTS = {"^": 1, "_": 1, r"\frac": 2, r"\sqrt": 1, r"\hat": 1}
_TOKEN = re.compile(r"\\(?:text|value)\s*\{[^{}]*\}|\\left\s*\(|\\right\s*\)|\\[A-Za-z]+|\\.|\S")
_CLOSERS = {"{": "}", r"\left(": r"\right)"}
_MOST_TOKENS = 300


class Node(NamedTuple):
    kind: str
    """sign, text, value, row, brackets, or a key of ``_ARGUMENTS``."""
    text: str = ""
    parts: tuple["Node", ...] = ()


def parse(formula: str) -> Node:
    tokens = [each if each.startswith(r"\text") else "".join(each.split()) for each in _TOKEN.findall(formula)]
    if len(tokens) > _MOST_TOKENS:
        raise IgktError("The formula is too long for the lesson's strip", "spread it over several steps")
    return Node("row", parts=_until(tokens[::-1], None))


def _until(tokens: list[str], closer: str | None) -> tuple[Node, ...]:
    parts = []
    while tokens and tokens[-1] != closer:
        parts.append(_next(tokens))
    if closer and not tokens:
        raise IgktError(f"The formula lacks a {closer}", "add it")
    del tokens[-1:]
    return tuple(parts)


def _next(tokens: list[str]) -> Node:
    if not tokens or tokens[-1] in _CLOSERS.values():
        raise IgktError(f"The formula {f'has a stray {tokens[-1]}' if tokens else 'ends too soon'}", "complete it")
    token = tokens.pop()
    if token in _CLOSERS:
        return Node("row" if token == "{" else "brackets", parts=_until(tokens, _CLOSERS[token]))
    if token in _ARGUMENTS:
        return Node(token, parts=tuple(_next(tokens) for _ in range(_ARGUMENTS[token])))
    if found := re.fullmatch(r"\\(text|value)\s*\{(.*)\}", token, re.DOTALL):
        if found[1] == "value" and found[2] not in VALUES:
            raise IgktError(f"The formula cannot show the value of '{found[2]}'", f"choose among {', '.join(VALUES)}")
        return Node(found[1], found[2])
    return Node("sign", _sign(token[1:]) if token.startswith("\\") else token.translate(_TYPED))


def _sign(name: str) -> str:
    if name in _SIGNS:
        return _SIGNS[name]
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name[:1].isupper() else 'SMALL'} LETTER {name}")
    raise IgktError(f"The formula cannot hold \\{name}", "type the sign itself, or see Teaching in the manual")
