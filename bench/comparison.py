"""This package against other solvers, on the same rounds."""

from __future__ import annotations

import contextlib
import functools
import io
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import evohebb as eh

from . import problems
from .peers import Peer, atol, scipy_rk45
from .problems import MODEL, Floats, Round
from .timing import race, seconds

Record = dict[str, Any]

TOLERANCES = (1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6)


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    """Solvers complain at tolerances that are too loose for them, and those are tried first."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


def _allowed_misses(rounds: int) -> int:
    return rounds // 100


def best_shot(peer: Peer, rounds: Sequence[Round], budget: float) -> Record:
    """A peer's time per round at the loosest tolerance at which it is right in 99% of rounds.

    A peer that uses up the budget is judged, in its favour, on the rounds that it has done.
    """
    try:
        with _quietly():
            peer(rounds[0], 1e-3)  # compiles
    except ImportError as error:
        return {"status": f"missing ({error.name})"}
    for rtol in TOLERANCES:
        times: list[float] = []
        misses = 0
        for problem in rounds:
            start = time.perf_counter()
            with _quietly():
                state = peer(problem, rtol)
            times.append(time.perf_counter() - start)
            misses += not problem.is_right(state)
            if misses > _allowed_misses(len(rounds)) or sum(times) > budget:
                break
        if misses <= _allowed_misses(len(times)):
            return {
                "status": "right",
                "rtol": rtol,
                "seconds": np.mean(times),
                "rounds": len(times),
            }
    return {"status": "never right"}


def _contest(
    ours: Mapping[str, Callable[[], object]],
    rounds: Sequence[Round],
    peers: Mapping[str, Peer],
    budget: float,
) -> tuple[dict[str, float], Record]:
    """Time our works in turns with each peer that is right and may be the fastest."""
    shots = {name: best_shot(peer, rounds, budget) for name, peer in peers.items()}
    right = {name: shot for name, shot in shots.items() if shot["status"] == "right"}
    least = min(shot["seconds"] for shot in right.values())
    close = [name for name, shot in right.items() if shot["seconds"] < 2.5 * least]
    rounds = rounds[: min(shots[name]["rounds"] for name in close)]

    # A short work finds a quiet moment more easily than a long one, so peers run in pieces.
    pieces = [rounds[k : k + 5] for k in range(0, len(rounds), 5)]
    laps = []
    with _quietly():
        for piece in pieces:
            theirs = {
                name: functools.partial(_solve_all, peers[name], piece, shots[name]["rtol"])
                for name in close
            }
            laps.append(race(budget / len(pieces), **theirs, **ours))
    for name in close:
        shots[name]["seconds"] = sum(lap[name] for lap in laps) / len(rounds)
    fastest = min(close, key=lambda name: shots[name]["seconds"])
    typical = {name: float(np.median([lap[name] for lap in laps])) for name in ours}
    return typical, {"fastest": fastest, "peers": shots}


def _solve_all(peer: Peer, rounds: Sequence[Round], rtol: float) -> list[Floats]:
    return [peer(problem, rtol) for problem in rounds]


def _row(work: str, ours: float, theirs: float, right: float, contest: Record) -> Record:
    return {"work": work, "seconds": ours, "peer_seconds": theirs, "right": right, **contest}


def _share_right(rounds: Sequence[Round], states: Sequence[eh.State]) -> float:
    return float(np.mean([r.is_right(s.rho) for r, s in zip(rounds, states, strict=True)]))


def compare_rounds(n: int, count: int, peers: Mapping[str, Peer], budget: float) -> list[Record]:
    graphs = problems.random_graphs(n, count)
    rounds = problems.rounds_on(graphs)
    batch = functools.partial(eh.learn_many, MODEL, graphs, seed=1, threads=1)
    seeds = [state.seed for state in batch()]

    def singly() -> list[eh.State]:
        pairs = zip(graphs, seeds, strict=True)
        return [eh.learn(MODEL, graph, seed=seed, threads=1) for graph, seed in pairs]

    works: dict[str, Callable[[], list[eh.State]]] = {"learn": singly, "learn_many": batch}
    times, contest = _contest(works, rounds, peers, budget)
    theirs = contest["peers"][contest["fastest"]]["seconds"]
    return [
        _row(name, times[name] / count, theirs, _share_right(rounds, work()), contest) | {"n": n}
        for name, work in works.items()
    ]


def compare_chain(
    n: int, steps: int, count: int, peers: Mapping[str, Peer], budget: float
) -> Record:
    """A peer pays only for the rounds. Proposing, deciding and empty steps are free for it."""
    rounds = problems.rounds_of_chain(n, steps, count)
    work = functools.partial(problems.run_chain, n, steps, threads=1)
    times, contest = _contest({"chain": work}, rounds, peers, budget)
    theirs = contest["peers"][contest["fastest"]]["seconds"] * work().stats.rounds / steps
    right = _share_right(rounds, [problems.learn(problem) for problem in rounds])
    return _row("chain step", times["chain"] / steps, theirs, right, contest) | {"n": n}


def compare_rk45(n: int, t_end: float, budget: float) -> Record:
    """The same method at the same `rtol` and `atol`, which ours applies more strictly."""
    (problem,) = problems.rounds_on(problems.random_graphs(n, 1))
    theirs = functools.partial(scipy_rk45, problem, 1e-6, t_end)
    ours = functools.partial(
        problems.learn, problem, solver="rk45", rtol=1e-6, atol=atol(1e-6), t_end=t_end
    )
    gap = abs(theirs()[:n] - ours().rho).max()
    return {"n": n, "difference": gap, **race(budget, ours=ours, scipy=theirs)}


def work_precision(n: int, count: int, peers: Mapping[str, Peer], budget: float) -> Record:
    """Per solver and tolerance: the time per round, and the 90th percentile of the error in ρ."""
    graphs = problems.random_graphs(n, count)
    rounds = problems.rounds_on(graphs)

    def ours(solver: Any, rtol: float) -> list[Floats]:
        states = eh.learn_many(MODEL, graphs, seed=1, threads=1, solver=solver, rtol=rtol)
        return [state.rho for state in states]

    solvers: dict[str, Callable[[float], list[Floats]]] = {
        "evohebb": functools.partial(ours, "rosenbrock"),
        "evohebb, RK45": functools.partial(ours, "rk45"),
    }
    for name, peer in peers.items():
        with contextlib.suppress(ImportError), _quietly():
            peer(rounds[0], 1e-3)  # compiles
            if count * seconds(functools.partial(peer, rounds[0], 1e-3)) < budget:
                solvers[name] = functools.partial(_solve_all, peer, rounds)

    curves: Record = {name: [] for name in solvers}
    for name, solve in solvers.items():
        for rtol in (3e-2, 1e-2, 3e-3, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
            with contextlib.suppress(eh.IntegrationError), _quietly():
                errors = [
                    abs(y[:n] - r.tight).max() for y, r in zip(solve(rtol), rounds, strict=True)
                ]
                took = race(budget / 50, work=functools.partial(solve, rtol))["work"]
                error = np.quantile(np.nan_to_num(errors, nan=1), 0.9)
                curves[name].append({"rtol": rtol, "seconds": took / count, "error": error})
    return curves
