"""Timings to compare between commits: `pytest bench --benchmark-autosave --benchmark-compare`."""

import networkx as nx
import pytest

import evohebb as eh

MODEL = eh.Model(eh.Stabilizing(strength=10, target=7))
sizes = pytest.mark.parametrize("n", [10, 30])


@sizes
@pytest.mark.parametrize("solver", ["rosenbrock", "rk45"])
def test_one_round(benchmark, n, solver):
    graph = nx.gnp_random_graph(n, 0.5, seed=1)
    state = benchmark(eh.learn, MODEL, graph, seed=1, solver=solver)
    assert state.rho.sum() == pytest.approx(7, abs=1)


@sizes
@pytest.mark.parametrize("threads", [1, 2])
def test_many_rounds(benchmark, n, threads):
    graphs = [nx.gnp_random_graph(n, 0.5, seed=seed) for seed in range(200)]
    assert len(benchmark(eh.learn_many, MODEL, graphs, seed=1, threads=threads)) == 200


@sizes
@pytest.mark.parametrize("speculation", [1, None], ids=["plain", "speculative"])
def test_chain(benchmark, n, speculation):
    options = {"plasticity": eh.Plasticity(0.034), "seed": 1, "speculation": speculation}
    chain = benchmark(eh.evolve, MODEL, nx.empty_graph(n), 5000, threads=1, **options)
    assert chain.accepted.any()


@pytest.mark.parametrize("threads", [1, 2])
def test_chain_on_a_large_graph(benchmark, threads):
    graph = nx.gnm_random_graph(448, 4741, seed=1)
    model = eh.Model(eh.Stabilizing(strength=10, target=300))
    options = {"plasticity": eh.Plasticity(0.05), "seed": 1, "threads": threads}
    assert benchmark(eh.evolve, model, graph, 100, **options).accepted.any()
