"""The parser of structure expressions, such as `series(a, k_of_n(2, b * 3))`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from surebound._model.errors import InputError, shown, suggestion

GATES = ("series", "parallel", "k_of_n", "standby")
MAX_COPIES = 10_000

_TOKEN = re.compile(r"""([(),*])|"([^"]*)"|'([^']*)'|([^\s(),*"']+)|(\S)""")
_SWITCH = re.compile(r"switch\s*=")
_EXAMPLE = "Write it like series(a, parallel(b, c), k_of_n(2, d * 3))."


class Step(NamedTuple):
    """One step of an expression in postfix order: a name, or a gate over `inputs` earlier items.

    `switched` says that the last input of a standby is its switch.
    """

    word: str
    inputs: int = 0
    k: int | None = None
    copies: int | None = None
    switched: bool = False


class _Token(NamedTuple):
    kind: str  # One of ( ) , * or "word", "quoted", "switch", "end".
    text: str
    position: int


def parse(text: str) -> list[Step]:
    """The steps of an expression. It is only ever parsed, never evaluated."""
    tokens = list(_tokens(text))
    steps: list[Step] = []
    gates: list[Step] = []  # Those that are open, with their inputs so far.
    at = 0
    while True:
        if gates and gates[-1].switched:
            remedy = "Write the one switch last: standby(pump * 2, switch = relay)."
            raise InputError(f"character {tokens[at].position} follows the switch", remedy)
        if tokens[at].kind == "switch":
            gates[-1] = gates[-1]._replace(switched=True)
            at += 1
        token = tokens[at]
        if token.kind == "word" and tokens[at + 1].kind == "(" and gates and gates[-1].switched:
            problem = f"the switch at character {token.position} is a gate"
            raise InputError(problem, "Name one component: switch = relay.")
        if token.kind not in ("word", "quoted"):
            raise _unexpected(token, "a name")
        at += 1
        if token.kind == "word" and tokens[at].kind == "(":
            at = _open_gate(token, tokens, at + 1, gates)
            continue
        steps.append(Step(token.text))
        while True:
            if tokens[at].kind == "*":
                steps[-1] = steps[-1]._replace(copies=_copies(tokens[at + 1]))
                at += 2
            if not gates:
                if tokens[at].kind != "end":
                    raise _unexpected(tokens[at], "the end")
                return steps
            gates[-1] = gates[-1]._replace(inputs=gates[-1].inputs + 1)
            if tokens[at].kind == "," and tokens[at + 1].kind == ")":
                at += 1
            if tokens[at].kind not in (",", ")"):
                raise _unexpected(tokens[at], "a comma or a closing bracket")
            at += 1
            if tokens[at - 1].kind == ",":
                break
            steps.append(gates.pop())


def _tokens(text: str) -> Iterator[_Token]:
    gates, last, at = [""], "", 0
    while match := _TOKEN.search(text, at):
        mark, double, single, word, stray = match.groups()
        position, at = match.start() + 1, match.end()
        if stray:
            raise InputError(f"the quote at character {position} is not closed", "Close it.")
        if mark == "(":
            gates.append(last)
        elif mark == ")" and len(gates) > 1:
            gates.pop()
        last = word or ""
        if mark:
            yield _Token(mark, mark, position)
        elif gates[-1] == "standby" and (switch := _SWITCH.match(text, match.start())):
            # Anywhere else an equals sign may be part of a name.
            at = switch.end()
            yield _Token("switch", switch[0], position)
        elif word:
            yield _Token("word", word, position)
        else:
            yield _Token("quoted", double or single or "", position)
    yield _Token("end", "", len(text) + 1)


def _open_gate(name: _Token, tokens: list[_Token], at: int, gates: list[Step]) -> int:
    if name.text not in GATES:
        raise InputError(f"{shown(name.text)} is not a gate", suggestion(name.text, GATES))
    if name.text != "k_of_n":
        gates.append(Step(name.text))
        return at
    k = _whole(tokens[at])
    if not k or tokens[at + 1].kind != ",":
        problem = f"k_of_n at character {name.position} does not start with a count of 1 or more"
        raise InputError(problem, "Write how many must work first: k_of_n(2, a, b, c).")
    gates.append(Step(name.text, k=k))
    return at + 2


def _whole(token: _Token) -> int | None:
    is_whole = token.kind == "word" and re.fullmatch(r"[0-9]{1,18}", token.text)
    return int(token.text) if is_whole else None


def _copies(token: _Token) -> int:
    copies = _whole(token)
    if not copies or copies > MAX_COPIES:
        raise InputError(
            f"{shown(token.text)} at character {token.position} is not a number of copies",
            f"Write the name first, then a whole number from 1 to {MAX_COPIES:,}: pump * 2.",
        )
    return copies


def _unexpected(token: _Token, wanted: str) -> InputError:
    found = "the end" if token.kind == "end" else shown(token.text)
    remedy = f"{_EXAMPLE} Put a name with spaces in quotes." if token.kind == "word" else _EXAMPLE
    return InputError(f"expected {wanted} at character {token.position}, found {found}", remedy)
