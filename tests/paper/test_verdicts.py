import numpy as np
import pytest
import xarray as xr

from evohebb.paper._frame import claim
from evohebb.paper._verdicts import decide


@claim("It is positive.", "The mean is above 0.", fitted=True)
def positive(data):
    return data["x"].values.mean() > 0, "Measured."


def sample(mean):
    """20 replicates whose mean has a standard error of 0.22."""
    return xr.Dataset({"x": ("replicate", mean + np.resize([-1.0, 1.0], 20))})


def readings(*outcomes):
    columns = zip(("holds", "firm", "provisional"), zip(*outcomes, strict=True), strict=True)
    coords = {"claim": [positive.text], "reading": [f"r{k}" for k in range(len(outcomes))]}
    return xr.Dataset({name: (("claim", "reading"), [list(row)]) for name, row in columns}, coords)


HOLDS, JUST_HOLDS = (True, True, False), (True, False, False)
FAILS, JUST_FAILS = (False, True, False), (False, False, False)
FAILS_SO_FAR = (False, True, True)


@pytest.mark.parametrize(
    ("mean", "others", "verdict", "unsettled"),
    [
        (2, None, "holds", False),
        (-2, None, "fails", False),
        (0.1, None, "holds", True),
        (-0.1, None, "fails", True),
        (2, [HOLDS, HOLDS], "holds", False),
        (-2, [FAILS, FAILS], "fails", False),
        (2, [HOLDS, FAILS], "depends", False),
        (-2, [HOLDS, FAILS], "depends", False),
        (0.1, [HOLDS, FAILS], "depends", False),
        (2, [HOLDS, JUST_HOLDS], "holds", True),
        (2, [HOLDS, JUST_FAILS], "depends", True),
        (2, [HOLDS, FAILS_SO_FAR], "depends", True),
        (-2, [JUST_HOLDS, FAILS], "depends", True),
    ],
)
def test_verdict(mean, others, verdict, unsettled):
    entry = decide("x", positive, sample(mean), others and readings(*others)).entry()
    assert (entry["verdict"], "unsettled" in entry["measured"]) == (verdict, unsettled)
    assert ("Only the default reading" in entry["measured"]) == (others is None)
    assert "fitted" in entry["criterion"]


def test_the_contrary_borderline_and_drifting_readings_are_named():
    measured = decide("x", positive, sample(2), readings(FAILS, JUST_HOLDS, FAILS_SO_FAR)).measured
    assert measured.endswith(
        "fails for: r0, r2. It is borderline for: r1. Some chains still drift for: r2."
    )
