"""The form in which Newton's method carries the states.

A state that ranges over many powers of ten is carried as its logarithm. Several stages of one
infection form a *pool*: the first is replaced by the logarithm of their total, and the others by
their shares of it. Shares may be zero, and stay tame when a lever cuts the flow into a stage.
"""

import numpy as np

from ..problem import Array, Problem, Value, Vector

SMALLEST = 1e-12  # a multiplier's rounding error would swamp the price of a smaller total


class Coordinates:
    """Converts these states of a problem. A lone logarithmic state is a pool of one."""

    def __init__(self, problem: Problem, states: list[int]) -> None:
        logs = [k for k, i in enumerate(states) if problem.states[i] in problem.logarithmic]
        self.pools = [logs] if problem.pooled and logs else [[k] for k in logs]
        self.unscaled = np.isin(range(len(states)), logs)
        self.log = np.isin(range(len(states)), [pool[0] for pool in self.pools])

    def encode(self, x: Array) -> Array:
        z = x.copy()
        for pool in self.pools:
            total = np.maximum(x[pool].sum(axis=0), 1e-300)
            z[pool], z[pool[0]] = x[pool] / total, np.log(total)
        return z

    def decode(self, z: Vector) -> list[Value]:
        x = list(z)
        for first, *others in self.pools:
            total = np.exp(z[first])
            x[first] = total * (1.0 - sum((z[k] for k in others), 0.0))
            for k in others:
                x[k] = total * z[k]
        return x

    def rates(self, z: Vector, f: Vector) -> list[Value]:
        """The rates of z, from those of the states."""
        rates = list(f)
        for first, *others in self.pools:
            per_head = np.exp(-z[first])
            rates[first] = sum((f[k] for k in others), f[first]) * per_head
            for k in others:
                rates[k] = f[k] * per_head - z[k] * rates[first]
        return rates

    def encode_prices(self, y: Array, x: Array) -> Array:
        """∂J/∂z, from ∂J/∂x."""
        prices, z = y.copy(), self.encode(x)
        for first, *others in self.pools:
            total = np.maximum(np.exp(z[first]), SMALLEST)
            prices[others] = total * (y[others] - y[first])
            prices[first] = total * y[first] + np.sum(z[others] * prices[others], axis=0)
        return prices

    def decode_prices(self, prices: Array, x: Array) -> Array:
        """∂J/∂x, from ∂J/∂z."""
        y, z = prices.copy(), self.encode(x)
        for first, *others in self.pools:
            total = np.maximum(np.exp(z[first]), SMALLEST)
            y[first] = (prices[first] - np.sum(z[others] * prices[others], axis=0)) / total
            y[others] = y[first] + prices[others] / total
        return y
