"""The same control problem in CasADi, as a peer for speed and an independent check of answers.

It shares no equation with the kernel: only the scenario's numbers go in. The formulation is
multiple shooting with one Runge–Kutta step a stage, the form that fatrop is built for. It carries
log I⁻, scales the states, leaves out D and an I⁺ that stays zero, and has a slack for the excess.
"""

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

from siduhr_kernel import LEVERS, Scenario

Array = np.ndarray


def schedule(value: object, t: Array) -> Array:
    return np.full(np.shape(t), value) if np.isscalar(value) else np.interp(t, *np.transpose(value))


def first_state(s: Scenario) -> Array:
    hospital = [s.initial_ward, s.initial_icu, s.initial_dead]
    others = [s.initial_infected, 0, s.initial_recovered, 0, *hospital]
    return np.array([1 - sum(others), *others])


def equations(s: Scenario, x: list, u: list, excess: object) -> tuple[list, list]:
    """The eight rates of change and the five daily costs, written out from the paper."""
    g_ir = (1 - s.p_asymptomatic) * (1 - s.p_hospital) / s.days_symptomatic
    g_ir += s.p_asymptomatic / s.days_asymptomatic
    g_ih = (1 - s.p_asymptomatic) * s.p_hospital / s.days_to_hospital
    g_hu, g_hr = s.p_icu / s.days_to_icu, (1 - s.p_icu) / s.days_in_ward
    S, hidden, found, immune, certified, H, U, _ = x
    new = (1 - u[0]) * s.r0 * (g_ir + g_ih) * S * hidden
    healed = (1 - s.p_death) / s.days_in_icu * (U - excess)
    dying = (s.p_death * (U - excess) + s.overflow_factor * excess) / s.days_to_death
    deaths = dying + s.p_ward_death * g_hr * H
    Q = S + hidden + immune
    return [
        -new,
        new - (u[1] + g_ir + g_ih) * hidden,
        u[1] * hidden - (g_ir + g_ih) * found,
        g_ir * hidden - u[2] * immune,
        g_ir * found + u[2] * immune + (1 - s.p_ward_death) * g_hr * H + healed,
        (1 - s.p_direct_icu) * g_ih * (hidden + found) - (g_hr + g_hu) * H,
        s.p_direct_icu * g_ih * (hidden + found) + g_hu * H - healed - dying,
        deaths,
    ], [
        s.w_sanitary * deaths,
        s.w_econ * (1 - (1 - u[0]) * Q - certified) ** 2,
        s.w_prevalence * (u[1] * Q + g_ih * hidden) ** 2,
        s.w_immunity * (u[2] * Q) ** 2,
        s.w_icu * excess,
    ]


def integrate(s: Scenario, day: Array, levers: Array) -> tuple[Array, Array]:
    """The states at each edge and the five costs of a policy, by SciPy's adaptive integrator."""

    def slope(t: float, z: Array, u: list) -> list:
        beds = s.icu_capacity if np.isscalar(s.icu_capacity) else schedule(s.icu_capacity, t)
        rates, costs = equations(s, z[:8].tolist(), u, max(z[6] - beds, 0))
        return [*rates, *np.exp(-s.discount * t) * np.array(costs)]

    path = [np.r_[first_state(s), np.zeros(5)]]
    tolerance = np.r_[1e-13, 1e-300, np.full(6, 1e-15), np.full(5, 1e-10)]
    for span, u in zip(np.column_stack([day[:-1], day[1:]]), np.transpose(levers).tolist()):
        options = {
            "rtol": 1e-9,
            "atol": tolerance,
            "first_step": min(0.999999 * (span[1] - span[0]), 2),
        }
        path.append(solve_ivp(slope, span, path[-1], "DOP853", args=(u,), **options).y[:, -1])
    return np.transpose(path)[:8], path[-1][8:]


class Peer:
    """A built problem for "ipopt" or "fatrop", which can be solved from any start.

    `expand` makes it slower to build and quicker to solve.
    """

    def __init__(
        self, s: Scenario, solver: str = "ipopt", dt: float = 1, expand: bool = False
    ) -> None:
        self.s, self.day = s, np.linspace(0, s.horizon, round(s.horizon / dt) + 1)
        if s.after_horizon == "release":
            self.day = np.r_[self.day, s.horizon + np.linspace(0, 700, round(700 / dt) + 1)[1:]]
        # Held at its mean over a long step, a ramp would allow too much at that step's start.
        ramp = np.arange(0, min(s.lockdown_ramp, s.horizon) + 0.1, 0.5)
        self.day = np.unique(np.r_[self.day, ramp].round(6))
        self.capacity = schedule(s.icu_capacity, self.day)
        self.scale = np.array([1, 1, 0.01, 1, 1, self.capacity[0], self.capacity[0]])
        self.kept = [0, 1, 2, 3, 4, 5, 6] if s.virologic else [0, 1, 3, 4, 5, 6]
        self.free = [LEVERS.index(lever) for lever in s.optimized]
        middle = (self.day[1:] + self.day[:-1]) / 2
        fixed = (0 if lever in s.optimized else getattr(s, lever) for lever in LEVERS)
        self.low = np.array([schedule(value, middle) for value in fixed], dtype=float)
        self.high = self.low.copy()
        self.high[self.free] = np.array([[s.max_lockdown], [1], [1]])[self.free]
        for bound in (self.low, self.high):
            bound[0] *= np.minimum(middle / s.lockdown_ramp, 1) if s.lockdown_ramp else 1
            bound *= middle < s.horizon
        times = np.array([self.day[:-1], middle, self.day[1:]])
        self.inputs = np.vstack([np.diff(self.day), np.exp(-s.discount * times), self.low])
        self.stage = self.runge_kutta()
        self.build(solver, expand)

    def runge_kutta(self) -> ca.Function:
        """From the states, the free levers and excess, and the inputs: next states and cost."""
        z, v = ca.SX.sym("z", len(self.kept)), ca.SX.sym("v", len(self.free) + 1)
        inputs = ca.SX.sym("inputs", 7)
        h, d0, d1, d2, *u = ca.vertsplit(inputs)
        u = [0 if not row.any() else lever for row, lever in zip(self.low, u)]
        for j, i in enumerate(self.free):
            u[i] = v[j]

        def slope(z: ca.SX) -> tuple[ca.SX, ca.SX]:
            x = [0] * 8
            for j, i in enumerate(self.kept):
                x[i] = z[j].exp() if i == 1 else z[j] * self.scale[i]
            rates, costs = equations(self.s, x, u, v[-1] * self.scale[6])
            scaled = [rates[i] / self.scale[i] for i in self.kept]
            scaled[1] = equations(self.s, [x[0], 1, *x[2:]], u, 0)[0][1]  # I⁻' / I⁻
            return ca.vertcat(*scaled), sum(costs)

        k1, c1 = slope(z)
        k2, c2 = slope(z + h / 2 * k1)
        k3, c3 = slope(z + h / 2 * k2)
        k4, c4 = slope(z + h * k3)
        cost = h / 6 * (d0 * c1 + 2 * d1 * (c2 + c3) + d2 * c4)
        after = z + h / 6 * (k1 + 2 * (k2 + k3) + k4)
        return ca.Function("stage", [z, v, inputs], [after, cost], {"cse": True})

    def build(self, solver: str, expand: bool) -> None:
        """Unknowns and constraints go stage by stage: states, free levers, excess."""
        n, m, K = len(self.kept), len(self.free) + 1, len(self.day) - 1
        unknowns = ca.MX.sym("w", K * (n + m) + n)
        stages = ca.reshape(unknowns[:-n], n + m, K)
        after, costs = self.stage.map(K)(stages[:n, :], stages[n:, :], self.inputs)
        gaps = ca.horzcat(stages[:n, 1:], unknowns[-n:]) - after
        rows = ca.vec(ca.vertcat(gaps, after[-1, :] - stages[-1, :]))
        rows = ca.vertcat(rows[: n + 1], unknowns[:n] - self.first(), rows[n + 1 :])

        def by_stage(states: float, *others: Array) -> Array:
            return np.vstack([np.full((n, K), states), *others]).T.ravel()

        most = np.full(K, 1e-9 if self.s.icu_limit == "hard" else np.inf)
        top = np.maximum(self.high, self.low + 1e-12)[self.free]
        self.bounds = {
            "lbx": np.r_[by_stage(-np.inf, self.low[self.free], np.zeros(K)), [-np.inf] * n],
            "ubx": np.r_[by_stage(np.inf, top, most), [np.inf] * n],
            "lbg": np.insert(by_stage(0, np.full(K, -np.inf)), n + 1, np.zeros(n)),
            "ubg": np.insert(by_stage(0, self.capacity[1:] / self.scale[6]), n + 1, np.zeros(n)),
        }
        options = {"print_time": False, "expand": expand, "show_eval_warnings": False}
        options[solver] = {"print_level": 0, "tol": 1e-6, "max_iter": 150, "mu_init": 0.01}
        if solver == "fatrop":
            equality = (self.bounds["lbg"] == self.bounds["ubg"]).tolist()
            options |= {"structure_detection": "auto", "equality": equality}
        else:
            options[solver] |= {"sb": "yes", "bound_relax_factor": 0}
        problem = {"x": unknowns, "f": ca.sum2(costs), "g": rows}
        if solver == "ipopt" and not expand:
            options |= self.derivatives(unknowns, stages, problem)
        self.solver = ca.nlpsol("peer", solver, problem, options)

    def derivatives(self, unknowns: ca.MX, stages: ca.MX, problem: dict) -> dict:
        """IPOPT's derivatives from those of one stage, which is several times quicker."""
        (size, K), n = stages.shape, len(self.kept)
        w, inputs = ca.SX.sym("w", size), ca.SX.sym("inputs", 7)
        weight, prices = ca.SX.sym("weight"), ca.SX.sym("prices", n + 1)
        after, cost = self.stage(w[:n], w[n:], inputs)
        own = ca.vertcat(-after, after[-1] - w[-1])  # the rest of a stage's rows is linear

        def diagonal(block: ca.SX, *more: tuple) -> ca.MX:
            names, values = zip((w, stages), (inputs, self.inputs), *more)
            blocks = ca.Function("block", names, [block], {"cse": True}).map(K)(*values)
            return ca.sparsity_cast(blocks, ca.diagcat(*[block.sparsity()] * K))

        none, scale = ca.MX.sym("none", 0), ca.MX.sym("scale")
        y = ca.MX.sym("y", problem["g"].numel())
        by_stage = ca.reshape(ca.vertcat(y[: n + 1], y[2 * n + 1 :]), n + 1, K)
        curvature = ca.triu(ca.hessian(weight * cost + ca.dot(prices, own), w)[0])
        hessian = ca.diagcat(diagonal(curvature, (weight, scale), (prices, by_stage)), ca.MX(n, n))
        following = ca.diagcat(
            *[ca.sparsify(ca.DM(np.eye(n + 1, size) * (np.arange(size) < n)))] * K
        )
        slopes = ca.horzcat(diagonal(ca.jacobian(own, w)), ca.MX(K * (n + 1), n))
        slopes += ca.horzcat(ca.DM(K * (n + 1), size), following[:, : n - size])
        first = ca.horzcat(ca.DM.eye(n), ca.DM(n, K * size))
        jacobian = ca.vertcat(slopes[: n + 1, :], first, slopes[n + 1 :, :])
        slope = ca.Function("slope", [w, inputs], [ca.gradient(cost, w)], {"cse": True}).map(K)
        gradient = ca.vertcat(ca.vec(slope(stages, self.inputs)), ca.DM.zeros(n))
        return {
            "grad_f": ca.Function("grad_f", [unknowns, none], [problem["f"], gradient]),
            "hess_lag": ca.Function("hess_lag", [unknowns, none, scale, y], [hessian]),
            "jac_g": ca.Function("jac_g", [unknowns, none], [problem["g"], jacobian]),
        }

    def first(self) -> Array:
        z = first_state(self.s)[:7] / self.scale
        z[1] = np.log(z[1])
        return z[self.kept]

    def start(self, target: float) -> Array:
        """A good start: the run of a feedback law that steers I⁻ to a target."""
        s, z, guess = self.s, self.first(), []
        gamma = -equations(s, [0, 1, *np.zeros(6)], [0, 0, 0], 0)[0][1]
        relief = s.overflow_factor / s.days_to_death
        for low, high, inputs, beds in zip(self.low.T, self.high.T, self.inputs.T, self.capacity):
            wanted, spread = gamma + (np.log(target) - z[1]) / 12, s.r0 * gamma * max(z[0], 1e-9)
            tests = np.clip(
                (0.8 if 0 in self.free else 1 - low[0]) * spread - wanted, low[1], high[1]
            )
            u = np.clip([1 - (wanted + tests) / spread, tests, 0], low, high)
            v = np.r_[u[self.free], max(z[-1] - beds / self.scale[6], 0) / (1 + relief * inputs[0])]
            guess += [z, v]
            z = self.stage(z, v, inputs)[0].full().ravel()
        return np.concatenate([*guess, z])

    def solve(self, start: Array) -> tuple[float, Array]:
        """The cost on its grid (infinite if it failed) and the three levers on each interval."""
        found, n = self.solver(x0=start, **self.bounds), len(self.kept)
        stages = found["x"].full().ravel()[:-n].reshape(len(self.day) - 1, -1)
        levers = self.low.copy()
        levers[self.free] = stages[:, n:-1].T
        cost = float(found["f"]) if self.solver.stats()["success"] else np.inf
        return cost, np.clip(levers, self.low, self.high)

    def overflows_regardless(self) -> bool:
        """Whether full effort overflows the ICU, before the horizon and before any bed is lost."""
        days = np.sum((self.day <= self.s.horizon) & (self.capacity >= self.capacity[0]))
        U = integrate(self.s, self.day[:days], self.high)[0][6]
        return bool(np.any(1.001 * self.capacity[:days] < U))

    def best_cost(self) -> float:
        """The best of four starts, priced by accurate integration; infinite if none succeeds."""
        if self.s.icu_limit == "hard" and self.overflows_regardless():
            return np.inf
        targets = (60 * self.capacity[0], 1e-4, 1e-8, 10)
        found = (self.solve(self.start(target)) for target in targets)
        cost, levers = min(found, key=lambda answer: answer[0])
        return float(integrate(self.s, self.day, levers)[1].sum()) if cost < np.inf else cost


def best_cost(s: Scenario) -> float:
    """IPOPT's best cost, on a grid of two days, or finer if the disease is fast."""
    slopes = [equations(s, x, [0, 0, 0], 0)[0] for x in np.eye(8)]
    leaving = -np.diag(slopes)
    fastest = max(s.r0 * leaving[1], leaving.max())
    return Peer(s, "ipopt", np.clip(1.2 / fastest, 0.5, 2)).best_cost()
