"""The epidemic by age in CasADi, as an independent check of `siduhr_studies.ages`.

python benchmarks/peer_ages.py    # compares the two on the default groups

It shares no code with the kernel, and is written differently on purpose: vectors over the groups,
states as shares of the whole population, the trapezoidal rule, and IPOPT. It covers the paper's
hospital with a constant capacity and no tests.
"""

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

from siduhr_kernel import Scenario, solve
from siduhr_studies.ages import FRANCE, AgeEpidemic, AgeGroups

Array = np.ndarray
S, I, R, FREED, H, U = range(6)  # columns of the state; FREED have left hospital


def equations(s: Scenario, groups: AgeGroups) -> ca.Function:
    """From the states (a row a group), the lockdowns and the excess: rates, deaths, daily cost."""
    n, C = groups.sizes, groups.contacts
    h, u, d, value = (
        v / np.average(v, weights=n)
        for v in (groups.hospital, groups.icu, groups.death, groups.activity_value)
    )
    to_ward = (1 - s.p_asymptomatic) * s.p_hospital / s.days_to_hospital
    gamma = to_ward + s.p_asymptomatic / s.days_asymptomatic
    gamma += (1 - s.p_asymptomatic) * (1 - s.p_hospital) / s.days_symptomatic
    to_icu, to_death = s.p_icu / s.days_to_icu, s.p_death / s.days_to_death
    from_ward = to_icu + (1 - s.p_icu) / s.days_in_ward
    from_bed = to_death + (1 - s.p_death) / s.days_in_icu
    to_ward, to_icu, to_death = to_ward * h, to_icu * u / h, to_death * d / u
    symmetric = np.sqrt(n)[:, None] * C / np.sqrt(n)
    q = s.r0 * gamma / np.linalg.eigvalsh(symmetric)[-1]

    x, delta, excess = ca.SX.sym("x", len(n), 6), ca.SX.sym("delta", len(n)), ca.SX.sym("excess")
    sick = x[:, I] / n
    # Half of one's contacts are visits that one pays, and half are visits that one receives.
    new = q * x[:, S] * ((1 - delta) * ca.mtimes(C, sick) + ca.mtimes(C, (1 - delta) * sick)) / 2
    waiting = x[:, U] * excess / (s.icu_capacity + excess)
    in_bed = x[:, U] - waiting
    healed = (from_bed - to_death) * in_bed
    dying = to_death * in_bed + s.overflow_factor / s.days_to_death * waiting
    rates = ca.horzcat(
        -new,
        new - gamma * x[:, I],
        (gamma - to_ward) * x[:, I],
        (from_ward - to_icu) * x[:, H] + healed,
        to_ward * x[:, I] - from_ward * x[:, H],
        to_icu * x[:, H] - healed - dying,
    )
    idle = n - (1 - delta) * (x[:, S] + x[:, I] + x[:, R]) - x[:, FREED]
    cost = s.w_sanitary * dying + s.w_icu * excess * n
    cost += (s.w_econ * value * idle**2 + s.w_prevalence * (to_ward * x[:, I]) ** 2) / n
    return ca.Function("equations", [x, delta, excess], [rates, dying, ca.sum1(cost)])


def integrate(s: Scenario, groups: AgeGroups, day: Array, lockdown: Array) -> tuple:
    """By SciPy: the states at each edge, each group's deaths, and the cost of a policy."""
    f, G = equations(s, groups), len(groups.sizes)
    z, t, delta = ca.SX.sym("z", 7 * G + 1), ca.SX.sym("t"), ca.SX.sym("delta", G)
    x = ca.reshape(z[: 6 * G], G, 6)
    rates, dying, cost = f(x, delta, ca.fmax(ca.sum1(x[:, U]) - s.icu_capacity, 0))
    changes = ca.vertcat(ca.vec(rates), dying, ca.exp(-s.discount * t) * cost)
    slope = ca.Function("slope", [t, z, delta], [changes])
    first = np.outer([1 - s.initial_infected, s.initial_infected], groups.sizes)
    path = [np.r_[first.ravel(), np.zeros(5 * G + 1)]]
    for span, now in zip(np.column_stack([day[:-1], day[1:]]), np.transpose(lockdown)):
        step = solve_ivp(
            lambda *args: slope(*args).full().ravel(),
            span,
            path[-1],
            args=(now,),
            rtol=1e-8,
            atol=1e-13,
        )
        path.append(step.y[:, -1])
    states = np.array(path)[:, : 6 * G].reshape(-1, 6, G).transpose(0, 2, 1)
    return states, path[-1][6 * G : -1], path[-1][-1]


def start(s: Scenario, f: ca.Function, sizes: Array, day: Array) -> tuple[Array, Array]:
    """States and one lockdown for all that steer the prevalence to 1%, by Euler steps."""
    x = np.outer(sizes, [1 - s.initial_infected, s.initial_infected, 0, 0, 0, 0])
    path, lockdown = [x.T.ravel()], []
    for h in np.diff(day):
        free, infected = f(x, 0, 0)[0].full().sum(axis=0), x[:, I].sum()
        too_many = free[I] - infected * np.log(0.01 / infected) / 12
        lockdown.append(np.clip(too_many / -free[S], 0, s.max_lockdown))
        for _ in range(8):
            x = x + h / 8 * f(x, lockdown[-1], max(x[:, U].sum() - s.icu_capacity, 0))[0].full()
        path.append(x.T.ravel())
    return np.array(path), np.array(lockdown)


def optimise(s: Scenario, groups: AgeGroups, targeted: bool, dt: float = 1) -> tuple:
    """The days, each group's lockdown, and the cost on the grid."""
    f, G, K = equations(s, groups), len(groups.sizes), round(s.horizon / dt)
    day = np.linspace(0, s.horizon, K + 1)
    guess, lockdown = start(s, f, groups.sizes, day)
    scale = np.repeat([1, 1, 1, 0.01, s.icu_capacity, s.icu_capacity], G)
    logs = slice(I * G, (I + 1) * G)
    guess /= scale
    guess[:, logs] = np.log(guess[:, logs])

    z, delta, e = ca.SX.sym("z", 6 * G), ca.SX.sym("delta", G if targeted else 1), ca.SX.sym("e")
    x, unit = z * scale, ca.SX(scale)
    x[logs] = unit[logs] = ca.exp(z[logs])
    rates, _, cost = f(ca.reshape(x, G, 6), delta * np.ones(G), e * s.icu_capacity)
    slopes = ca.Function("scaled", [z, delta, e], [ca.vec(rates) / unit, cost]).map(K)

    opti = ca.Opti()
    z, delta, e = (
        opti.variable(6 * G, K + 1),
        opti.variable(delta.numel(), K),
        opti.variable(1, K + 1),
    )
    (f0, c0), (f1, c1) = slopes(z[:, :-1], delta, e[:-1]), slopes(z[:, 1:], delta, e[1:])
    weight = day[1] / 2 * np.exp(-s.discount * day)
    opti.minimize(ca.mtimes(c0, weight[:-1]) + ca.mtimes(c1, weight[1:]))
    opti.subject_to(z[:, 0] == guess[0])
    opti.subject_to(z[:, 1:] - z[:, :-1] == day[1] / 2 * (f0 + f1))
    opti.subject_to(ca.sum1(z[U * G :, :]) - 1 <= e)
    opti.subject_to(e >= 0)
    opti.subject_to(opti.bounded(0, delta, s.max_lockdown))
    opti.set_initial(z, guess.T)
    opti.set_initial(delta, np.tile(lockdown, (delta.size1(), 1)))
    quiet = {"print_level": 0, "sb": "yes", "tol": 1e-6, "bound_relax_factor": 0, "max_iter": 300}
    opti.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, quiet)
    found = opti.solve()
    return day, np.clip(found.value(delta), 0, 1) * np.ones((G, 1)), found.value(opti.f)


if __name__ == "__main__":
    for targeted in (False, True):
        ours = solve(AgeEpidemic(Scenario(), FRANCE, targeted=targeted))
        day, lockdown, _ = optimise(Scenario(), FRANCE, targeted)
        *_, cost = integrate(Scenario(), FRANCE, day, lockdown)
        days = [ours.figures[f"days_of_lockdown_{name}"] for name in FRANCE.names]
        print(f"targeted={targeted}: cost {ours.cost:.2f} here, {cost:.2f} by IPOPT")
        print(f"  days of lockdown {np.round(days)} and {np.round(lockdown @ np.diff(day))}")
