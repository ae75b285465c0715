"""Models as a student would write them."""

from siduhr_kernel import LEVERS, Scenario, rates
from siduhr_studies.custom import Limit, Model


def siduhr(s=Scenario()):  # noqa: B008
    beta, g_ir, g_ih, g_hr, g_hu, g_ur, g_ud, g_xd = rates(s)

    def deaths(x, excess):
        return g_ud * (x.U - excess) + g_xd * excess

    def dynamics(x, u, excess):
        infections = (1 - u.lockdown) * beta * x.S * x.I_minus
        healed = g_ur * (x.U - excess)
        return {
            "S": -infections,
            "I_minus": infections - (u.virologic + g_ir + g_ih) * x.I_minus,
            "I_plus": u.virologic * x.I_minus - (g_ir + g_ih) * x.I_plus,
            "R_minus": g_ir * x.I_minus - u.immunity * x.R_minus,
            "R_plus": g_ir * x.I_plus + u.immunity * x.R_minus + g_hr * x.H + healed,
            "H": g_ih * (x.I_minus + x.I_plus) - (g_hr + g_hu) * x.H,
            "U": g_hu * x.H - healed - deaths(x, excess),
            "D": deaths(x, excess),
        }

    def cost(x, u, excess):
        Q = x.S + x.I_minus + x.R_minus
        return {
            "deaths": s.w_sanitary * deaths(x, excess) + s.w_icu * excess,
            "activity": s.w_econ * (1 - (1 - u.lockdown) * Q - x.R_plus) ** 2,
            "tests": (u.virologic * Q + g_ih * x.I_minus) ** 2 + (u.immunity * Q) ** 2,
        }

    first = {"S": 1 - s.initial_infected, "I_minus": s.initial_infected}
    return Model(
        states=first | dict.fromkeys(["I_plus", "R_minus", "R_plus", "H", "U", "D"], 0),
        levers={k: (0, 1) if k in s.optimized else getattr(s, k) for k in LEVERS},
        dynamics=dynamics,
        cost=cost,
        horizon=s.horizon,
        discount=s.discount,
        limit=Limit("U", s.icu_capacity, hard=False),
    )


def least_lockdown(beta=0.6, gamma=0.2, ceiling=0.075):
    def dynamics(x, u):
        infections = beta * (1 - u.lockdown) * x.S * x.I
        return [-infections, infections - gamma * x.I]

    return Model(
        states={"S": 1 - 1e-4, "I": 1e-4},
        levers={"lockdown": (0, 1)},
        dynamics=dynamics,
        cost=lambda u: u.lockdown,
        horizon=100,
        limit=Limit("I", ceiling),
    )


def fewest_infections(beta=0.5, gamma=0.25, budget=10):
    def infections(x, u):
        return beta * (1 - u.lockdown) * x.S * x.I

    return Model(
        states={"S": 0.99, "I": 0.01, "spent": 0},
        levers={"lockdown": (0, 0.5)},
        dynamics=lambda x, u: [-infections(x, u), infections(x, u) - gamma * x.I, u.lockdown],
        cost=infections,
        horizon=100,
        limit=Limit("spent", budget),
    )
