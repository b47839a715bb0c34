"""The model written out with dense NumPy arrays and solved by SciPy. It shares no code with the
package, and the tests compare the two."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import expit


@dataclass
class Equations:
    links: np.ndarray  # links[i, j]: there is a weight onto i from j
    strength: object = 10.0
    target: float | None = None  # None is the directional landscape
    learning_rate: float = 0.01
    rule: str = "oja"
    variance: bool = False
    nonnegative: bool = False
    switching: object = None
    memoryless: bool = False

    def pack(self, rho, phi):
        return np.concatenate([rho, np.asarray(phi)[self.links]])

    def unpack(self, y):
        n = len(self.links)
        phi = np.zeros((n, n))
        phi[self.links] = y[n:]
        return y[:n], phi

    def log_fitness(self, rho):
        if self.target is None:
            return np.sum(self.strength * rho)
        return -self.strength * ((rho.sum() - self.target) ** 2 + np.sum(rho * (1 - rho)))

    def rates(self, _time, y):
        rho, phi = self.unpack(y)
        x = 2 * rho - 1
        field = phi @ x
        m = expit(-field) if self.switching is None else np.asarray(self.switching)
        g = self.strength
        if self.target is not None:
            g = -self.strength * (2 * (rho.sum() - self.target) + 1 - 2 * rho)
        flow = expit(field) - rho if self.memoryless else m * (1 - 2 * rho)

        change = np.outer(field, x)
        if self.rule == "oja":
            change -= phi * field[:, None] ** 2
        if self.variance:
            v = 1 - x**2
            change += phi * v
            if self.rule == "oja":
                change -= phi * (phi**2 @ v)[:, None]
        if self.nonnegative:
            change[(phi <= 0) & (change < 0)] = 0
        return self.pack(rho * (1 - rho) * g + flow, self.learning_rate * change)

    def solve(self, rho, phi, t_end=1e4, method="LSODA", rtol=1e-10):
        """The final ρ and φ."""
        start = self.pack(rho, phi)
        result = solve_ivp(self.rates, (0, t_end), start, method, rtol=rtol, atol=rtol / 100)
        assert result.success
        return self.unpack(result.y[:, -1])

    def fastest_growth(self, rho, phi):
        """The largest real part among the Jacobian's eigenvalues, under Oja's rule.

        A change of a neuron's weights at right angles to its sources' x only decays. That leaves
        two directions per neuron: its ρ, and its weights along x.
        """
        n = len(rho)
        directions = [self.pack(unit, np.zeros((n, n))) for unit in np.eye(n)]
        for unit in np.eye(n)[self.links.any(axis=1)]:
            along = self.pack(np.zeros(n), np.outer(unit, 2 * rho - 1))
            directions.append(along / np.linalg.norm(along))
        y, step = self.pack(rho, phi), 1e-6
        slopes = [self.rates(0, y + step * d) - self.rates(0, y - step * d) for d in directions]
        jacobian = np.array(directions) @ np.array(slopes).T / (2 * step)
        return np.linalg.eigvals(jacobian).real.max()


def random_start(random, n, density, directed=False):
    """Links, ρ and φ, as a round draws them."""
    links = (random.random((n, n)) < density) & ~np.eye(n, dtype=bool)
    if not directed:
        links = np.triu(links) | np.triu(links).T
    return links, random.random(n), 0.01 * (1 - random.random((n, n))) * links


def random_round(index):
    """One of the rounds by which the default settings are judged."""
    random = np.random.default_rng([2015, index])
    n = 5 + int(26 * random.random())
    links, rho, phi = random_start(random, n, random.random())
    target = n * random.random()
    return Equations(links, target=round(target) if index % 2 else target), rho, phi
