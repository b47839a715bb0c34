from __future__ import annotations

import reprlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .. import _core
from .._per_neuron import ByName, Nodes, PerNeuron, frozen, spread
from ._base import MAX_STRENGTH, Landscape

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Pairwise(Landscape):
    """Neurons interact in pairs: log W = offset + Σ h_i ρ_i + Σ_{i<j} J_ij ρ_i ρ_j.

    Attributes:
        couplings: J, as a dict from pairs of neurons to numbers, or as a symmetric matrix (dense
            or sparse) with an empty diagonal, for neurons named 0, 1, ...
        field: h, as one number, one per neuron, or a dict by name.
        offset: A constant.
    """

    couplings: Any
    field: PerNeuron = 0
    offset: float = 0

    def __post_init__(self) -> None:
        given = self.couplings
        if hasattr(given, "tocoo") or not isinstance(given, Mapping):
            given = _pairs_of(given)
        couplings = {}
        for pair, value in given.items():
            if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
                raise ValueError(f"couplings has the key {pair!r}; each must be two distinct names")
            if pair[::-1] in couplings:
                raise ValueError(f"couplings has {pair!r} in both orders; give each pair once")
            couplings[pair] = check.number(
                f"couplings[{pair!r}]", value, -MAX_STRENGTH, MAX_STRENGTH
            )
        check.settle(
            self,
            couplings=ByName(couplings),
            field=frozen("field", self.field, -MAX_STRENGTH, MAX_STRENGTH),
            offset=check.number("offset", self.offset),
        )

    @classmethod
    def hopfield(cls, patterns: ArrayLike, strength: float = 1) -> Pairwise:
        """S times minus the Hopfield energy of patterns (rows of 0 and 1) on neurons 0, 1, ...

        With x = 2ρ − 1 and the patterns ξ as ±1, log W = (S / n) Σ_{i<j} (Σ ξ_i ξ_j) x_i x_j.
        """
        on = np.atleast_2d(check.array("patterns", patterns))
        if on.ndim != 2 or not np.isin(on, (0, 1)).all():
            raise ValueError(f"patterns must be rows of 0 and 1, not {reprlib.repr(patterns)}")
        spins = 2 * on - 1
        memory = check.number("strength", strength, 0) * (spins.T @ spins) / spins.shape[1]
        np.fill_diagonal(memory, 0)
        field = dict(enumerate((-2 * memory.sum(axis=1)).tolist()))
        return cls(4 * memory, field=field, offset=memory.sum() / 2)

    @classmethod
    def max_cut(cls, graph: nx.Graph[Any], strength: float = 1) -> Pairwise:
        """S times the summed "weight" (or 1) of the edges between on and off neurons."""
        if not hasattr(graph, "edges"):
            raise TypeError(f"graph must be a networkx graph, not {reprlib.repr(graph)}")
        strength = check.number("strength", strength, 0)
        couplings: dict[tuple[Any, Any], float] = defaultdict(float)
        field = dict.fromkeys(graph, 0.0)
        for u, v, weight in graph.edges(data="weight", default=1):
            if u != v:
                gain = strength * check.number(f"the weight of {(u, v)!r}", weight)
                couplings[(v, u) if (v, u) in couplings else (u, v)] -= 2 * gain
                field[u] += gain
                field[v] += gain
        return cls(couplings, field=field)

    def _build(self, nodes: Nodes) -> _core.Landscape:
        place = {node: i for i, node in enumerate(nodes)}
        try:
            ends = np.array([(place[u], place[v]) for u, v in self.couplings]).reshape(-1, 2)
        except KeyError as error:
            raise ValueError(
                f"couplings names the neuron {error}, but the graph's are {reprlib.repr(nodes)}; "
                "give couplings as a dict by pairs of these names"
            ) from None
        values = np.array(list(self.couplings.values()))
        field = spread("field", self.field, nodes)
        return _core.pairwise(ends[:, 0], ends[:, 1], values, field, self.offset)


def _pairs_of(matrix: Any) -> dict[tuple[int, int], float]:
    from scipy import sparse

    if not sparse.issparse(matrix):
        matrix = check.array("couplings", matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"couplings must be a square matrix, not one of shape {matrix.shape}")
    square = sparse.csr_array(matrix, copy=True)
    check.array("couplings", square.data)
    if square.diagonal().any():
        raise ValueError("couplings has entries on its diagonal; put them in field")
    if square.nnz and abs(square - square.T).max() > 1e-12 * abs(square).max():
        raise ValueError("couplings is not symmetric; pass J + J.T if J holds each pair once")
    upper = sparse.triu(square)
    pairs = zip(upper.row.tolist(), upper.col.tolist(), strict=True)
    return dict(zip(pairs, upper.data.tolist(), strict=True))
