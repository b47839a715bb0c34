"""Writes random_rounds.json: the final ρ of 500 random rounds, by SciPy's LSODA at rtol 1e-10.

It takes some minutes, which is why the tests keep its output. Run it from the tests folder:
`python -m reference.make_random_rounds`.
"""

import json
from pathlib import Path

from oracle import random_round

if __name__ == "__main__":
    rows = []
    for index in range(500):
        equations, rho, phi = random_round(index)
        rows.append(json.dumps(equations.solve(rho, phi)[0].round(8).tolist()))
    Path(__file__).with_name("random_rounds.json").write_text("[\n" + ",\n".join(rows) + "\n]\n")
