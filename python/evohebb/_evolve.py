"""Starts chains and runs them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import _checks as check
from . import _limits
from ._chain import Callback, Chain, advance
from ._integration import MAX_STEPS, T_END, Integration, Solver
from ._model import Model
from ._per_neuron import PerNeuron
from ._plasticity import Plasticity
from ._recipe import make_recipe
from ._schedule import Switch, check_schedule
from ._wiring import GraphLike


def evolve(
    model: Model,
    graph: GraphLike,
    steps: int = 1000,
    *,
    plasticity: Plasticity | None = None,
    schedule: Iterable[Switch] = (),
    seed: check.Seed = None,
    rho0: PerNeuron | None = None,
    phi0: Any = None,
    directed: bool | None = None,
    t_end: float = T_END,
    solver: Solver = "rosenbrock",
    rtol: float | None = None,
    atol: float | None = None,
    max_steps: int = MAX_STEPS,
    threads: int | None = None,
    speculation: int | None = None,
    callback: Callback | None = None,
    callback_every: int = 1,
) -> Chain:
    """Run a learning round on `graph`, and then `steps` steps of rewiring and relearning.

    The arguments that are not listed here are those of `learn`.

    Args:
        steps: The number of proposals.
        plasticity: How synapses come and go. Default: `Plasticity()`.
        schedule: Changes of task or cost, as a list of `Switch`.
        threads: The most threads to use. Default: all cores. It changes no result.
        speculation: How many rounds are solved at once, ahead of the decisions. By default it
            follows the rate of acceptance. It changes no result.
        callback: Called with the chain after the first round, after each step that is a multiple
            of `callback_every`, and at the end. If it returns True, the chain stops there.
        callback_every: Larger values leave more room for speculation, and are faster.

    Raises:
        IntegrationError: If a round diverges or stalls. Its `chain` holds the steps before.
    """
    goal = check_goal(steps)
    if plasticity is None:
        plasticity = Plasticity()
    check.instance("plasticity", plasticity, Plasticity, "Plasticity(cost=0.1)")
    integration = Integration(solver, t_end, rtol, atol, max_steps)
    recipe = make_recipe(
        model, graph, seed=seed, rho0=rho0, phi0=phi0, directed=directed, integration=integration
    )
    chain = Chain(recipe, plasticity, check_schedule(schedule))
    run(chain, goal, threads, speculation, callback, callback_every)
    return chain


def check_goal(steps: object) -> int:
    goal = check.integer("steps", steps)
    _limits.require(goal, _limits.RECORDED_VALUES, "steps", "run several shorter chains")
    return goal


def run(
    chain: Chain,
    goal: int,
    threads: int | None,
    speculation: int | None,
    callback: Callback | None,
    callback_every: int,
) -> None:
    goal = check_goal(goal)
    threads = check.threads(threads)
    every = check.integer("callback_every", callback_every, 1)
    if speculation is not None:
        speculation = check.integer("speculation", speculation, 1, 4096)
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function of the chain, not {callback!r}")

    while chain.steps < goal:
        pause = goal if callback is None else min(goal, (chain.steps // every + 1) * every)
        advance([chain], pause, threads=threads, speculation=speculation)
        if error := chain._failure():
            raise error
        if callback is not None and callback(chain):
            break
