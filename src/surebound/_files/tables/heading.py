"""What the words of one heading say about its column."""

import re
from dataclasses import dataclass
from functools import cached_property

from surebound._files.tables.vocabulary import (
    COUNTS,
    FALLBACKS,
    HEADINGS,
    ID_WORDS,
    LABEL_WORDS,
    QUANTITY_WORDS,
    TIME_KINDS,
    TIME_QUALIFIERS,
    TIME_UNITS,
    TIME_WORDS,
    UNIT_NOUNS,
    folded,
)

_ROLE_OF = {word.replace(" ", ""): role for word, role in HEADINGS.items()}
_ASIDE = re.compile(r"([^(\[,]*)(.*)")
# "Failed (%)" is no count, and "Hours (thousands)" is not in hours.
_SCALED = re.compile(
    r"%|‰|1[ ,.]?00|10\^|\de\d|[x×] ?10|\bper (?!unit)"
    r"|\b(k|percent|pct|rate|ppm|thousands?|millions?|тыс|млн)\b"
)
_CUMULATIVE = re.compile(r"cumul|нараст|\bcum\b")
# "Tests (planned)" were not run.
_INTENDED = re.compile(
    r"\b(plan|planned|required|target|allowed|allowable|expected|rated|план|требуется|допустимо)\b"
)
_TIME_TOKENS = TIME_WORDS | TIME_QUALIFIERS | UNIT_NOUNS | {*TIME_KINDS, *TIME_UNITS}


@dataclass(frozen=True)
class Heading:
    """One column's heading.

    Attributes:
        index: The column, from 0.
        text: As it is written.
        word: Its main words, folded.
        aside: What follows in brackets or after a comma, folded: a unit, as a rule.
        chosen: Whether the user named this column.
    """

    index: int
    text: str
    word: str
    aside: str
    chosen: bool = False

    @cached_property
    def tokens(self) -> list[str]:
        """Its main words one by one, those of "EngineID" too."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[,]", self.text)[0])
        return re.findall(r"[^\W_]+|[#%]", folded(spaced))

    @cached_property
    def core(self) -> str:
        """Its main words, less those such as "number of" and "cumulative"."""
        words = (word for word in self.tokens if TIME_KINDS.get(word) != "cumulative")
        return " ".join(word for word in words if word not in QUANTITY_WORDS)

    @property
    def meaning(self) -> str | None:
        """The role that its words plainly name."""
        role = _ROLE_OF.get(self.word.replace(" ", "")) or self._quantity()
        is_unfit = self.is_no_result or self.is_cumulative
        return None if role in (*COUNTS, "exposure") and is_unfit else role

    @property
    def is_no_result(self) -> bool:
        """Whether it is a percentage, a rate, in thousands or only intended."""
        return bool(_SCALED.search(self.aside) or _INTENDED.search(self.aside))

    @property
    def is_cumulative(self) -> bool:
        """Whether it says that each row includes those before it."""
        return bool(_CUMULATIVE.search(" ".join([*self.tokens, self.aside])))

    @cached_property
    def time_kind(self) -> str | None:
        """If it may head a running time: one of the `TIME_KINDS`, or else "time"."""
        tokens = self.tokens
        if self.is_no_result or not tokens or not _TIME_TOKENS.issuperset(tokens):
            return None
        is_meter = "meter" in tokens and len(tokens) > 1
        if TIME_WORDS.isdisjoint(tokens) and not is_meter:
            kind = TIME_KINDS.get(tokens[0]) if len(tokens) == 1 else None
            return kind if kind in ("start", "end", "lower", "upper") else None
        # The "to" of "hours to failure" ends no interval.
        words = [word for word in tokens[1:-1] if word not in ("to", "from")]
        kinds = {TIME_KINDS.get(word) for word in (tokens[0], tokens[-1], self.aside, *words)}
        return next((kind for kind in TIME_KINDS.values() if kind in kinds), "time")

    @property
    def names_unit(self) -> bool:
        """Whether it may tell one unit from another: "engine", "serial no", "pump ID"."""
        nouns = [word for word in self.tokens if word not in ID_WORDS]
        if not nouns:
            return self.word == "s n" or not {"id", "serial", "sn", "tag"}.isdisjoint(self.tokens)
        if self.word == "s n" or "serial" in self.tokens:
            return True
        if self.tokens[-1] in ID_WORDS and self.tokens[-1] not in ("name", "code"):
            return nouns[-1] not in LABEL_WORDS
        return len(nouns) <= 2 and nouns[-1] in UNIT_NOUNS and self.tokens[0] in nouns

    @property
    def is_label(self) -> bool:
        """Whether it only tells rows apart or remarks on them, as a date or a lot number does."""
        tokens = self.tokens
        if not tokens or self.meaning or self.time_kind or self.word in FALLBACKS["failures"]:
            return self.names_unit
        is_id = tokens[-1] in ID_WORDS and (len(tokens) > 1 or tokens[0] not in QUANTITY_WORDS)
        return self.names_unit or is_id or "date" in tokens or LABEL_WORDS.issuperset(tokens)

    def _quantity(self) -> str | None:
        """The role of a heading such as "Number of failures"."""
        core = "".join(word for word in self.word.split() if word not in QUANTITY_WORDS)
        role = _ROLE_OF.get(core)
        # "Test count" is a count, but "Test no" and "Failure number" are serial numbers.
        if self.word.endswith(" count"):
            role = role or _ROLE_OF.get(f"{core}s")
        elif self.word.endswith((" no", " num", " number", " n", " #")):
            return None
        return role if role in (*COUNTS, "exposure") else None


def parse_heading(index: int, text: str) -> Heading:
    """The heading of this column, divided into its words and what follows them."""
    parts = _ASIDE.match(folded(text))
    assert parts is not None
    words = re.sub(r"[_./:?*-]", " ", parts[1]).split()
    aside = parts[2].strip("()[],.: ")
    is_whole = "".join(words) in _ROLE_OF
    if not is_whole and not aside and len(words) > 1 and words[-1] in TIME_UNITS:
        stem = words[:-2] if words[-2] in ("in", "в") else words[:-1]
        if _ROLE_OF.get("".join(stem)) in ("exposure", "operating_time"):
            words, aside = stem, words[-1]
    return Heading(index, text, " ".join(words), aside)
