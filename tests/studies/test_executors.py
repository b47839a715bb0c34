"""Wherever cells run, the study is the same."""

import functools
import multiprocessing
import os
import signal
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import evohebb as eh
from evohebb._studies.dispatch import split

MODEL = eh.Model(eh.Stabilizing(10, 3))
VARY = {"cost": [0, 0.1, 0.5], "learning_rate": [0.01, 0.1]}
sweep = functools.partial(
    eh.sweep, MODEL, nx.path_graph("abcde"), 40, vary=VARY, replicates=20, seed=1
)


@given(st.integers(1, 3000), st.integers(1, 300), st.integers(1, 64))
def test_batches_hold_each_cell_once_and_fill_the_lanes(cells, largest, workers):
    batches = list(split(np.arange(cells), largest, workers))
    assert np.concatenate(batches).tolist() == list(range(cells))
    assert max(map(len, batches)) <= largest
    if cells >= 8 * workers:
        assert all(len(batch) >= min(8, largest) for batch in batches[:-1])


def test_pools_of_threads_and_processes_give_the_local_result():
    local = sweep(threads=1)
    with ThreadPoolExecutor(3) as pool:
        xr.testing.assert_identical(sweep(executor=pool), local)
        assert pool.submit(int).result() == 0  # it is still the user's
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        xr.testing.assert_identical(sweep(executor=pool), local)


def test_a_batch_that_the_executor_loses_does_not_sink_the_rest(tmp_path):
    class Flaky(ThreadPoolExecutor):
        sent = 0

        def submit(self, task):
            def lose():
                raise BrokenProcessPool("a worker died")

            self.sent += 1
            return super().submit(lose if self.sent == 1 else task)

    out = tmp_path / "study.nc"
    with Flaky(2) as pool, pytest.raises(BrokenProcessPool) as caught:
        sweep(executor=pool, out=out)
    assert 120 - 32 <= caught.value.study["finished"].sum() < 120
    xr.testing.assert_identical(eh.load(out), caught.value.study)
    xr.testing.assert_identical(sweep(out=out), sweep())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_result(tmp_path):
    distributed = pytest.importorskip("distributed")
    home, victim = os.getpid(), tmp_path / "victim"

    def fatal(chain):
        """Kills the first worker that gets halfway through the grid, in the middle of its batch."""
        if os.getpid() != home and chain.model.learning_rate == 0.1:
            try:
                with victim.open("x") as file:
                    file.write(str(os.getpid()))
            except FileExistsError:
                return chain.n_active[-1]
            os.kill(os.getpid(), signal.SIGKILL)
        return chain.n_active[-1]

    record = ["log_fitness", "n_synapses", "final_rho", "lifetimes", fatal]
    # The dashboard is off, and its bare HTTP server stays on loopback like everything else.
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, distributed.Client(cluster) as client:
        client.wait_for_workers(2)
        workers = set(client.run(os.getpid).values())
        study = sweep(record=record, executor=client, out=tmp_path / "study.nc")
    assert int(victim.read_text()) in workers
    xr.testing.assert_identical(study, sweep(record=record))
