"""Finitely many groups in place of the mean field."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from . import _checks as check
from ._text import brief_repr

MAX_SIZE = 10_000_000


@dataclass(frozen=True)
class Groups:
    """N explicit groups of on and off neurons, which share the weights.

    A round then runs in generations, and the solver's settings other than `t_end` play no part.

    Attributes:
        size: N, the number of groups.
        copying: "neurons" copies each neuron from a parent group of its own (free recombination),
            and "whole" copies whole groups. "gating" copies nothing, and reweights the groups.
        generation: τ, the time between two copyings. Drift per unit of time goes as 1 / (N τ).
    """

    size: int
    _: KW_ONLY
    copying: Literal["neurons", "whole", "gating"] = "neurons"
    generation: float = 0.01

    def __post_init__(self) -> None:
        check.settle(
            self,
            size=check.integer("the number of groups", self.size, 1, MAX_SIZE),
            copying=check.choice("copying", self.copying, ("neurons", "whole", "gating")),
            generation=check.positive("generation", self.generation, 1),
        )

    def __repr__(self) -> str:
        return brief_repr(self)
