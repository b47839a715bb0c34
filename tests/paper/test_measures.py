"""What the experiments work out for themselves, against other ways to the same numbers."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import evohebb as eh
from evohebb.paper._experiments import _costs, degrees, fig3, scaling
from evohebb.paper._frame import style


@settings(max_examples=5, deadline=None)
@given(seed=st.integers(0, 2**32), cost=st.sampled_from([0, 0.05, 0.5]))
def test_last_degrees_are_those_of_the_last_graphs(seed, cost):
    plasticity = eh.Plasticity(cost, downhill=0.5)
    chain = eh.evolve(_costs.MODEL, _costs.EMPTY, 120, plasticity=plasticity, seed=seed)
    expected = [[d for _, d in chain.graph_at(step).degree] for step in range(71, 121)]
    assert _costs.last_degrees(chain).tolist() == expected


def test_a_long_chain_gives_the_lifetimes_of_its_first_thousand_steps():
    short, long = (eh.evolve(_costs.MODEL, _costs.EMPTY, steps, seed=3) for steps in (1000, 1500))
    expected = short.lifetimes()[["birth", "lifetime", "censored"]].to_numpy(int)
    np.testing.assert_array_equal(_costs.early_lives(long), expected)


def test_interval_is_students():
    values = [1.0, 4.0, 2.0, 8.0]
    low, high = stats.ttest_1samp(values, 0).confidence_interval()
    assert style.margin([*values, np.nan]) == pytest.approx((high - low) / 2)


def test_chi_squared_rejects_binomial_degrees_at_its_level():
    draws = np.random.default_rng(0).binomial(9, 0.3, (400, 1000, 1))
    p = degrees.chi_squared((draws == np.arange(10)).sum(axis=1))
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_t_scores_match_the_partial_correlation():
    rng = np.random.default_rng(0)
    s, m = rng.random((2, 1, 40, 5))
    each = ("n", "replicate", "neuron")
    (score,) = fig3.effects(xr.Dataset({"S": (each, s), "M": (each, m)}, {"n": [5]}), of=2)
    precision = np.linalg.inv(np.cov([m[0].mean(1), s[0].var(1), s[0].mean(1)]))
    r = -precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1])
    assert score == pytest.approx(r * np.sqrt(37 / (1 - r**2)))


def test_power_law_is_recovered_although_many_chains_never_arrive():
    sizes = np.array([10, 20, 40, 80])
    steps = 0.5 * sizes[:, None] ** 2.5 * np.random.default_rng(0).lognormal(0, 0.7, (4, 300))
    steps[steps > 8000] = np.inf
    assert np.isinf(steps).mean() > 0.25
    law = scaling.fit(xr.Dataset({"arrival": (("n", "chain"), steps)}, {"n": sizes, "limit": 8000}))
    assert law.exponent == pytest.approx(2.5, abs=0.1)
    assert law.factor * 30**law.exponent == pytest.approx(0.5 * 30**2.5, rel=0.1)
