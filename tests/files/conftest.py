import subprocess
import sys
import time
from pathlib import Path

import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.nc"


@pytest.fixture
def spawn():
    """Start `runner.py` in a real process, and wait until it says that it is at work."""
    children = []

    def start(*arguments):
        command = [sys.executable, Path(__file__).with_name("runner.py"), *map(str, arguments)]
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        children.append(child)
        assert child.stdout.readline() == "ready\n", child.stderr.read()
        return child

    yield start
    for child in children:
        with child:
            child.kill()


@pytest.fixture
def wait_for():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.005)

    return wait
