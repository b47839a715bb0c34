import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from evohebb._integration import available_instruction_sets

# A shell starts background jobs with Ctrl-C ignored, and the tests that send it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def connectomes():
    """The folder of published connectomes, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published connectomes are not beside this checkout")
    return folder


@pytest.fixture(params=available_instruction_sets())
def each_instruction_set(request, monkeypatch):
    """Runs a test once on each instruction set that this processor has."""
    monkeypatch.setenv("EVOHEBB_ISA", request.param)
    return request.param
