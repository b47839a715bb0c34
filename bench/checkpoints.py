"""What saving on the way costs a long chain of 10 neurons, and how soon Ctrl-C ends it.

Run as `python bench/checkpoints.py [STEPS]`. Peak memory is read as Linux reports it.
"""

import argparse
import resource
import signal
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

import evohebb as eh
from evohebb._files.checkpoints import Checkpoints


def now() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])


def measure(steps: int, path: Path) -> dict[str, np.ndarray | float]:
    saves, interrupted, save = [], [], Checkpoints.save

    def timed_save(self: Checkpoints) -> None:
        before = now()
        save(self)
        saves.append((before, now()))

    def interrupt(chain: eh.Chain) -> None:
        if chain.steps == steps:
            interrupted.append(now())
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = now()
    try:
        with mock.patch.object(Checkpoints, "save", timed_save):
            eh.evolve(
                eh.Model(eh.Stabilizing(10, 7)),
                np.zeros((10, 10)),
                steps + 1,
                plasticity=eh.Plasticity(0.034),
                seed=1,
                threads=1,
                out=path,
                callback=interrupt,
                callback_every=steps,
            )
    except KeyboardInterrupt:
        end = now()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    eh.load(path)
    loaded = now()
    lengths = np.diff(saves, axis=1)[:, 0]
    return {
        "run, s": end - start,
        "first checkpoint after, s": saves[0][1] - start,
        "checkpoints": len(saves),
        "share of the run spent saving, %": 100 * lengths.sum(axis=0) / (end - start),
        "longest save, s": lengths.max(axis=0),
        "from Ctrl-C to saved, s": end - interrupted[0],
        "peak memory, MB": peak,
        "file, MB": path.stat().st_size / 1e6,
        "load, s": loaded - end,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="?", type=float, default=1e7)
    with tempfile.TemporaryDirectory() as folder:
        figures = measure(int(parser.parse_args().steps), Path(folder, "run.nc"))
    print(f"{'':34} {'wall':>8} {'CPU':>8}")
    for name, values in figures.items():
        print(f"{name:34}", *(f"{value:8.3g}" for value in np.ravel(values)))
