"""A timeline of synapses.

One chain of fig7's, without cost. Each row is a pair of neurons, in the order of its first synapse,
and each bar a synapse, coloured by how long it lives. The claim is tested on 77 chains.
"""

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import evohebb as eh

from .._frame import Finding, Run, claim, style
from ._costs import EMPTY, MODEL, STEPS, first


def measure(run: Run) -> xr.Dataset:
    example = eh.evolve(MODEL, EMPTY, STEPS, seed=run.rng, threads=run.threads).lifetimes()
    pairs = example.groupby(["source", "target"], sort=False).ngroup()
    free = first(77, run).sel(cost=[0])[["lifetime", "censored"]].dropna("synapse", how="all")
    return free.assign(
        pair=("bar", pairs), start=("bar", example["birth"]), end=("bar", example["end"])
    )


def draw(data: xr.Dataset) -> Figure:
    figure, (ax,) = style.figure("", size=(8, 4))
    row, start, end = data["pair"].values + 1, data["start"].values, data["end"].values
    bars = list(np.stack([np.c_[start, row], np.c_[end, row]], axis=1))
    lines = LineCollection(
        bars, array=end - start, cmap="cividis_r", linewidth=3.5, clim=(0, STEPS)
    )
    ax.add_collection(lines)
    ax.set(xlabel="step", ylabel="pair of neurons", xlim=(0, STEPS), ylim=(row.max() + 1, 0))
    figure.colorbar(lines, label="lifetime (steps)")
    return figure


@claim(
    "Many synapses are short-lived, and a few long-lived.",
    "Some live for over half of the 1,000 steps, but more are removed within a tenth of them.",
    fitted=True,
)
def short_and_long(data: xr.Dataset) -> Finding:
    lifetime, censored = data["lifetime"].values[0], data["censored"].values[0]
    total = np.isfinite(lifetime).sum()
    short, long = np.sum((lifetime < STEPS / 10) & (censored == 0)), np.sum(lifetime > STEPS / 2)
    return 0 < long < short, (
        f"Of {total:,} synapses, {short / total:.0%} are short-lived and {long / total:.0%} "
        "long-lived."
    )
