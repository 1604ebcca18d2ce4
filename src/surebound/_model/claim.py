"""A figure, how it was got, and what it rests on. This is the only file that decides a label."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self, get_args

# From the strongest to the weakest, an order that `weakest` relies on.
Guarantee = Literal["proved", "searched", "approximate", "assumed"]

Derivation = Literal["proof", "search", "approximation", "posterior"]
_BY_DERIVATION: dict[Derivation, Guarantee] = {
    "proof": "proved",
    "search": "searched",
    "approximation": "approximate",
    "posterior": "assumed",
}

Kind = Literal["stated", "fit", "floor", "doubt"]


class Assumption(NamedTuple):
    """Something that a figure takes for granted, in a phrase.

    Attributes:
        kind: "stated" for a value that the study gives as part of its model, "fit" for a Weibull
            shape that was fitted to the results, "floor" for an assumed least reliability, and
            "doubt" for what nobody stated and the results speak against.
    """

    kind: Kind
    text: str


@dataclass(frozen=True, eq=False)
class Claim:
    """What an answer claims.

    Attributes:
        figure: A system's hazard, or a life. After a proof it is the figure that was proved.
        basis: How it was found, in words.
        searched: What the search found, which may be more hopeful than `figure`.
    """

    figure: float
    derivation: Derivation
    basis: str
    assumptions: tuple[Assumption, ...] = ()
    searched: float | None = None

    @property
    def guarantee(self) -> Guarantee:
        """The label. A stated value is part of the question, and so does not weaken it."""
        return "assumed" if self.rests_on("floor") or self.rests_on("doubt") else self.if_granted

    @property
    def if_granted(self) -> Guarantee:
        """The label for a reader who accepts the floor and whatever is in doubt."""
        own = _BY_DERIVATION[self.derivation]
        return weakest(own, "approximate") if self.rests_on("fit") else own

    @property
    def has_proof(self) -> bool:
        """Whether the figure follows from its assumptions by a proof, whatever those are."""
        return self.derivation == "proof"

    def rests_on(self, kind: Kind) -> tuple[str, ...]:
        """The assumptions of one kind."""
        return tuple(text for own, text in self.assumptions if own == kind)

    def assuming(self, *assumptions: Assumption) -> Self:
        """The same claim, resting on these too."""
        return replace(self, assumptions=(*self.assumptions, *assumptions))


def weakest(*guarantees: Guarantee) -> Guarantee:
    """The label of several figures that are given together."""
    return max(guarantees, key=get_args(Guarantee).index)
