"""How often the default settings miss. That is rare, so it takes thousands of rounds.

The tight solution is this package's own here. The tests hold both against SciPy.
"""

from __future__ import annotations

from typing import Any

import networkx as nx
import numpy as np

import evohebb as eh

Record = dict[str, Any]

KINDS: dict[str, Record] = {
    "10 neurons, as above": {"neurons": 10, "density": 0.5, "target": 7},
    "30 neurons, as above": {"neurons": 30, "density": 0.5, "target": 7},
    "5 to 30 neurons, any density and target": {},
    "the same at S = 5, λ = 0.001": {"strength": 5, "learning_rate": 0.001},
    "the same at S = 10, stopped at t = 300": {"t_end": 300},
}


def _error_and_steps(seed: int, kind: Record) -> tuple[float, int]:
    rng = np.random.default_rng(seed)
    n = kind.get("neurons", int(rng.integers(5, 31)))
    graph = nx.gnp_random_graph(n, kind.get("density", rng.random()), seed=seed)
    task = eh.Stabilizing(kind.get("strength", 10), kind.get("target", n * rng.random()))
    model = eh.Model(task, kind.get("learning_rate", 0.01))
    quick, tight = (
        eh.learn(model, graph, seed=seed, t_end=kind.get("t_end", 10_000), rtol=rtol)
        for rtol in (None, 1e-6)
    )
    return abs(quick.rho - tight.rho).max(), quick.stats.steps + quick.stats.rejected


def measure(rounds: int) -> Record:
    result = {}
    for name, kind in KINDS.items():
        errors, steps = np.transpose([_error_and_steps(seed, kind) for seed in range(rounds)])
        result[name] = {"rounds": rounds, "right": np.mean(errors <= 1e-4), "steps": steps.mean()}
    return result
