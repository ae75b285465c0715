"""The same control problem in CasADi, as a peer for speed and an independent check of answers.

It shares no equation with the kernel: only the scenario's numbers go in. The formulation is the
trapezoidal rule with log I⁻, states scaled by the capacity, and a slack for the ICU's excess.
"""

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

from siduhr_kernel import LEVERS, Scenario

Array = np.ndarray


def schedule(value: object, t: Array) -> Array:
    return np.full(np.shape(t), value) if np.isscalar(value) else np.interp(t, *np.transpose(value))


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
    Q = S + hidden + immune
    return [
        -new,
        new - (u[1] + g_ir + g_ih) * hidden,
        u[1] * hidden - (g_ir + g_ih) * found,
        g_ir * hidden - u[2] * immune,
        g_ir * found + u[2] * immune + g_hr * H + healed,
        g_ih * (hidden + found) - (g_hr + g_hu) * H,
        g_hu * H - healed - dying,
        dying,
    ], [
        s.w_sanitary * dying,
        s.w_econ * (1 - (1 - u[0]) * Q - certified) ** 2,
        s.w_prevalence * (u[1] * Q + g_ih * hidden) ** 2,
        s.w_immunity * (u[2] * Q) ** 2,
        s.w_icu * excess,
    ]


def integrate(s: Scenario, day: Array, levers: Array) -> tuple[Array, Array]:
    """The states at each edge and the five costs of a policy, by SciPy's adaptive integrator."""

    def slope(t: float, z: Array, u: Array) -> list:
        rates, costs = equations(s, z[:8], u, max(z[6] - schedule(s.icu_capacity, t), 0))
        return [*rates, *np.exp(-s.discount * t) * np.array(costs)]

    path = [np.r_[1 - s.initial_infected, s.initial_infected, np.zeros(11)]]
    tolerance = np.r_[1e-13, 1e-300, np.full(6, 1e-15), np.full(5, 1e-10)]
    for span, u in zip(np.column_stack([day[:-1], day[1:]]), np.transpose(levers)):
        step = solve_ivp(slope, span, path[-1], "DOP853", args=(u,), rtol=1e-9, atol=tolerance)
        path.append(step.y[:, -1])
    return np.transpose(path)[:8], path[-1][8:]


class Peer:
    """A built problem for "ipopt" or "fatrop", which can be solved from any start."""

    def __init__(self, s: Scenario, solver: str = "ipopt", dt: float = 1) -> None:
        self.s, self.day = s, np.linspace(0, s.horizon, round(s.horizon / dt) + 1)
        self.capacity = schedule(s.icu_capacity, self.day)
        self.scale = np.array([1, 1, 0.01, 1, 1, self.capacity[0], self.capacity[0]])
        self.free = [LEVERS.index(lever) for lever in s.optimized]
        middle = (self.day[1:] + self.day[:-1]) / 2
        fixed = (0 if lever in s.optimized else getattr(s, lever) for lever in LEVERS)
        self.fixed = np.array([schedule(value, middle) for value in fixed])
        self.build(solver)

    def slope(self) -> ca.Function:
        """From seven scaled states and the scaled excess, and the levers: rates and daily cost."""
        z, u = ca.SX.sym("z", 8), ca.SX.sym("u", 3)
        x = [z[i] * self.scale[i] for i in range(7)]
        x[1] = z[1].exp()
        rates, costs = equations(self.s, [*x, 0], ca.vertsplit(u), z[7] * self.scale[6])
        scaled = [rates[i] / (x[1] if i == 1 else self.scale[i]) for i in range(7)]
        return ca.Function("slope", [z, u], [ca.vertcat(*scaled), sum(costs)])

    def build(self, solver: str) -> None:
        """Fatrop wants explicit steps, so a stage has the next node among its controls."""
        f, h, n = self.slope(), float(self.day[1]), len(self.day) - 1
        discount = np.exp(-self.s.discount * self.day)
        nodes = [ca.SX.sym("z", 8) for _ in self.day]
        first = [1 - self.s.initial_infected, np.log(self.s.initial_infected), *np.zeros(6)]
        tops = [[self.s.max_lockdown, 1, 1][i] for i in self.free]
        lowest = [-np.inf] * 7 + [0]
        self.copies, cost = solver == "fatrop", 0
        unknowns, rows = [], []  # each entry is (expression, lower bounds, upper bounds)
        for k, z in enumerate(nodes):
            unknowns.append((z, [-np.inf] * 8 if self.copies else lowest, [np.inf] * 8))
            if k == n:
                break
            v, u = ca.SX.sym("u", len(self.free)), ca.SX(self.fixed[:, k])
            u[self.free] = v
            unknowns.append((v, [0] * len(tops), tops))
            after = ca.SX.sym("after", 8) if self.copies else nodes[k + 1]
            if self.copies:
                unknowns.append((after, lowest, [np.inf] * 8))
                rows.append((nodes[k + 1] - after, [0] * 8, [0] * 8))
            (f0, c0), (f1, c1) = f(z, u), f(after, u)
            cost += h / 2 * (c0 * discount[k] + c1 * discount[k + 1])
            rows.append((after[:7] - z[:7] - h / 2 * (f0 + f1), [0] * 7, [0] * 7))
            rows.append((after[6] - after[7], [-np.inf], [self.capacity[k + 1] / self.scale[6]]))
            if k == 0:
                rows.append((z, first, first))
        (x, lbx, ubx), (g, lbg, ubg) = zip(*unknowns), zip(*rows)
        self.bounds = dict(zip(("lbx", "ubx", "lbg", "ubg"), map(np.hstack, (lbx, ubx, lbg, ubg))))
        options = {"print_time": False, solver: {"print_level": 0, "tol": 1e-6, "max_iter": 400}}
        if self.copies:
            equality = (self.bounds["lbg"] == self.bounds["ubg"]).tolist()
            options |= {"structure_detection": "auto", "equality": equality}
            options[solver] |= {"mu_init": 0.1}
        else:
            options[solver] |= {"sb": "yes", "bound_relax_factor": 0, "max_cpu_time": 20.0}
        problem = {"x": ca.vertcat(*x), "f": cost, "g": ca.vertcat(*g)}
        self.solver = ca.nlpsol("peer", solver, problem, options)

    def start(self, target: float) -> Array:
        """A good start: the run of a feedback law that steers I⁻ to a target, by Euler steps."""
        s, h = self.s, self.day[1]
        x = np.r_[1 - s.initial_infected, s.initial_infected, np.zeros(6)]
        gamma = -equations(s, [0, 1, *np.zeros(6)], [0, 0, 0], 0)[0][1]

        def node(k: int) -> list:
            excess = max(x[6] - self.capacity[k], 0) / self.scale[6]
            return [x[0], np.log(x[1]), *x[2:7] / self.scale[2:], excess]

        guess = node(0)
        for k, u in enumerate(self.fixed.T.copy()):
            wanted, spread = gamma + np.log(target / x[1]) / 12, s.r0 * gamma * x[0]
            if 1 in self.free:
                u[1] = np.clip((0.8 if 0 in self.free else 1 - u[0]) * spread - wanted, 0, 1)
            if 0 in self.free:
                u[0] = np.clip(1 - (wanted + u[1]) / spread, 0, s.max_lockdown)
            for _ in range(4):
                x = x + h / 4 * np.array(equations(s, x, u, max(x[6] - self.capacity[k], 0))[0])
            guess += [*u[self.free], *node(k + 1) * (1 + self.copies)]
        return np.array(guess)

    def solve(self, start: Array) -> tuple[float, Array]:
        """The cost on its grid (infinite if it failed) and the three levers on each interval."""
        found = self.solver(x0=start, **self.bounds)
        stages = found["x"].full().ravel()[8:].reshape(len(self.day) - 1, -1)
        levers = self.fixed.copy()
        levers[self.free] = np.clip(stages[:, : len(self.free)].T, 0, 1)
        return float(found["f"]) if self.solver.stats()["success"] else np.inf, levers

    def best_cost(self) -> float:
        """The best of three starts, priced by accurate integration."""
        targets = (60 * self.capacity[0], 1e-4, 1e-7)
        _, levers = min((self.solve(self.start(target)) for target in targets), key=lambda r: r[0])
        return float(integrate(self.s, self.day, levers)[1].sum())


def random_scenario(seed: int) -> Scenario:
    """Anywhere in the range of the planner's main sliders, with any subset of the levers."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    subset = seed % 7 + 1
    return Scenario(
        r0=round(random.uniform(1.1, 6), 2),
        initial_infected=between(1e-6, 0.1),
        icu_capacity=between(2e-5, 1e-3),
        horizon=int(random.integers(100, 1501)),
        discount=between(5e-4, 0.02) * int(random.integers(2)),
        **{f"w_{k}": between(0.1, 10) for k in ("econ", "prevalence", "immunity")},
        w_sanitary=between(1e4, 1e6),
        w_icu=between(5e3, 5e5),
        **{lever: "optimize" if subset >> i & 1 else 0 for i, lever in enumerate(LEVERS)},
    )
