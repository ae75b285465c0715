"""What the simulator and the solvers know about a model: this class, and nothing else.

    minimise    J = ∫ e^(−αt) Σ costs(t, x, u, excess) dt + Σ final_costs(x),  up to `end`
    subject to  x' = dynamics(t, x, u, excess),  x(0) = initial,  lower ≤ u ≤ upper
    where       excess = (load(x) − capacity(t))⁺

With `hard_limit` the excess must stay at zero.

Notation, throughout the kernel: t is time, x the n states, u the m levers, y the adjoint. A mesh
is the K + 1 edges of K intervals, and a lever is constant on each. Arrays have one row for each
state or lever and one column for each time, so `S, I, ... = x` unpacks them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

LIMIT_TOLERANCE = 1e-4  # a hard limit is met when load/capacity is below 1 + this

Array = NDArray[np.float64]
Value = Any  # a float, an array or a Jet: anything that does arithmetic
Vector = Sequence[Value] | Array
Feedback = Callable[[float, Vector, Vector, Vector], Vector]  # t, x, lower, upper → u


class Problem(ABC):
    """An optimal control problem. A model supplies equations, never derivatives."""

    states: tuple[str, ...]
    levers: tuple[str, ...]
    cost_terms: tuple[str, ...]
    initial: tuple[float, ...]
    horizon: float  # levers act until this time
    aftermath: float = 0.0  # further time that counts, with the levers fixed by their bounds
    lever_range: tuple[float, float] = (0.0, 1.0)  # what any policy may ask for
    discount: float = 0.0
    hard_limit: bool = False
    limit_name: str = "limit"
    step: float = 0.25  # Runge–Kutta is accurate with this step, and stable with four times it
    logarithmic: tuple[str, ...] = ()  # positive states that range over many powers of ten
    pooled: bool = False  # whether those are stages of one infection; then some may be zero
    intervals: int = 0  # the optimal policy has at least so many

    @property
    def end(self) -> float:
        return self.horizon + self.aftermath

    @abstractmethod
    def dynamics(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        """The rate of change of each state."""

    @abstractmethod
    def costs(self, t: Value, x: Vector, u: Vector, excess: Value) -> Vector:
        """Each term of the running cost, before discounting."""

    @abstractmethod
    def bounds(self, mesh: Array) -> tuple[Array, Array]:
        """Each lever's lowest and highest value on each interval. Equal bounds fix it."""

    def final_costs(self, x: Vector) -> Vector:
        """What each cost term gains at the end, already discounted."""
        return [0.0] * len(self.cost_terms)

    def load(self, x: Vector) -> Value:
        """The quantity that the capacity limits."""
        return 0.0

    def capacity(self, t: Array) -> Array:
        """The limit on the load, which is positive."""
        return np.ones_like(t)

    def starts(self) -> dict[str, Feedback]:
        """A rough feedback law for each basin that the solvers should search."""
        return {"midway": lambda t, x, lower, upper: np.add(lower, upper) / 2}

    def long_shots(self) -> dict[str, Feedback]:
        """Further starts, searched only if they cost less than twice the best optimum so far."""
        return {}

    def second_thoughts(self, best: Any) -> dict[str, Feedback]:
        """Further starts, which the best result so far suggests."""
        return {}

    def distance(self, other: "Problem") -> float:
        """Generously, the share by which one basin can gain on another between the two problems."""
        return np.inf

    def range_of(self, lever: str) -> tuple[float, float]:
        """What a policy may ask of one lever."""
        return self.lever_range

    def stake(self, run: Any) -> float:
        """The amount of cost that tolerances are shares of."""
        return max(abs(run.cost), 1e-9)

    def ready(self, policy: Any = None) -> "Problem":
        """The problem to use now, or for this policy. It is asked for at each call by a user."""
        return self

    def solved(self, solver: Callable[..., Any], start: Any, monitor: Any) -> Any:
        """The solver's result. A problem that goes beyond this class's form can step in here."""
        return solver(self, start, monitor)

    def named(self, rows: Vector) -> dict[str, Array]:
        """One row for each state, by name."""
        return dict(zip(self.states, rows, strict=True))

    def derived(self, t: Array, x: Array, u: Array) -> dict[str, Array]:
        """Further series worth reporting."""
        return {}

    def figures(self, t: Array, x: Array, u: Array) -> dict[str, float]:
        """Headline numbers of a run."""
        return {}

    def horizon_note(self, t: Array, x: Array, u: Array) -> str:
        """A warning if the run ends as it does only because nothing counts afterwards."""
        return ""

    @classmethod
    def stack(cls, problems: Sequence[Any]) -> "Problem":
        """One problem whose equations run all of these at once, on arrays."""
        if any(problem is not problems[0] for problem in problems):
            raise NotImplementedError("These problems run one after another.")
        return problems[0]
