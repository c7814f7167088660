"""The sentence that answers a page's question, and what the page may offer beside it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

_SHOWN = 2
UNSAFE = (
    "The fit behind this fishery is unsafe: its data are too weak for any risk here to be trusted."
)


@dataclass(frozen=True)
class Offer:
    """A change that the finding suggests: a button on the page, and words elsewhere."""

    text: str
    action: str
    value: str
    instruction: str


@dataclass(frozen=True)
class Finding:
    """One sentence that answers the question, a few that follow, and `more` that a page folds."""

    headline: str
    detail: str
    offers: tuple[Offer, ...] = ()
    more: str = ""
    folds_offers: bool = False  # with the sentence of `more` that they answer

    @classmethod
    def of(cls, headline: str, sentences: Iterable[str], offers: tuple[Offer, ...] = ()) -> Self:
        """The first two sentences that are not empty are shown, and the rest fold away."""
        said = list(filter(None, sentences))
        return cls(headline, " ".join(said[:_SHOWN]), offers, " ".join(said[_SHOWN:]))

    def in_words(self) -> "Finding":
        """For where there are no buttons and no folds."""
        parts = [self.detail, self.more, *(offer.instruction for offer in self.offers)]
        return replace(self, detail=" ".join(filter(None, parts)), offers=(), more="")

    def to_dict(self) -> dict[str, str]:
        return {"headline": self.headline, "detail": self.in_words().detail}
