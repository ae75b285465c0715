"""What lesson 18 says of waning immunity, final costs and mistakes."""

import re

import numpy as np
import pytest

from siduhr_kernel import InputError, gradient
from test_lessons import cells

# Simulate before you optimise
quoted("26%", nothing["I"].max())
assert nothing.at("I", 315) > 10 * nothing.at("I", 150)
assert by_hand["I"][by_hand.time > 100].max() > 0.04

# The best plan, with sliders
brief = solve(waning(immune_days=60))
quoted("38%", brief.at("lockdown", 340))
assert brief.at("lockdown", np.arange(30, 401)).min() > 0.3
assert best.success and best.peak_load < 1.001
assert best["lockdown"][best.time > 150].max() < 0.1

# The prices come with the plan
assert np.mean(abs(by_the_rule - best["lockdown"])) < 0.002
assert np.interp(220, best.time, price) < -10 and best.at("lockdown", 220) < 0.001

# Paying for what is left at the end
assert abs(price[-1]) < 1e-6
quoted("65", traced["cases"][-1])
quoted("3.24", traced.adjoint["cases"][-1])
quoted("271.8", 100 * np.e)
quoted("63.9", 10 * (np.e**2 - 1))
for weight, allowed in (0.05, 150), (0.05, 30), (0, 150), (0, 0), (0.1, 40), (0.1, 0):
    plan, last = solve(outbreak(weight, allowed)), last_price(weight, allowed)
    Y, slope = plan.adjoint["cases"], weight * plan["cases"][-1]
    assert plan.success and np.allclose(Y, last * np.exp(0.05 * (20 - plan.time)), rtol=1e-4)
    assert np.isclose(Y[-1], slope + plan.final_multipliers["cases"], rtol=1e-4)
    assert np.allclose(plan["removed"], Y, rtol=0.01)
assert abs(traced.final_multipliers["cases"]) < 1e-6
tighter, tight, looser = (solve(outbreak(allowed=allowed)) for allowed in (29.5, 30, 30.5))
quoted("2.29", tight.final_multipliers["cases"])
quoted("2.29", tighter.cost - looser.cost)

# When you make a mistake
accepted = ["accepted" in draw.reply_to(mistake) for mistake in mistakes.values()]
assert accepted == [False, False, False, True]
tiny = {
    "states": {"I": 0.01, "R": 0},
    "levers": {"care": (0, 1)},
    "dynamics": lambda x, u: [-u.care * x.I, u.care * x.I],
    "cost": lambda x, u: x.I + u.care**2,
    "horizon": 10,
}
assert Model(**tiny).states == ("I", "R")
assert Model(**tiny | {"cost": lambda t, u: u.care**2 * (max(t, 2) if t < 5 else abs(t - 9))})
for mistake in (
    {"dynamics": lambda x, u: [-u.care * x.I]},
    {"dynamics": lambda state, u: [-u.care * state.I, u.care * state.I]},
    {"limit": Limit("i", 0.05)},
    {"cost": lambda x: x.R / x.R},
    {"cost": lambda u: np.sqrt(u.care)},
    {"cost": lambda x: max(x.I - 0.005, 0)},
):
    with pytest.raises(InputError), np.errstate(all="ignore"):
        Model(**tiny | mistake)

# Exercises
quoted("97.5", ((1 - 0.15 / 0.4) / 0.04 - 1) / 0.15)
quoted("37.5%", 1 - 0.15 / (0.4 * (1 - 0.04 * (1 + 0.15 * 60))))

# Two towns
both = solve(towns)
assert both.success and np.allclose(both["I"].max(axis=1), [0.06, 0.03], rtol=1e-3)
lengths = [np.ptp(both.time[lockdown > 0.05]) for lockdown in both["lockdown"]]
assert lengths[1] > 1.2 * lengths[0]
capped = Model(
    states={"S": [0.999, 1], "I": [0.001, 0]},
    levers={"lockdown": [(0, 1), (0, 1)]},
    dynamics=two_towns,
    cost=lambda u: np.sum(u.lockdown**2),
    horizon=300,
    limit=[Limit("I_0", 0.06), Limit("I_1", 0.03), Limit(lambda u: np.sum(u.lockdown), 0.9)],
)
capped = solve(capped)
assert capped.success and capped["lockdown"].sum(axis=0).max() < 0.901

# Automatic differentiation
quoted("29", (z * z * z + Dual(2) * z).slope)
up, down = (Policy([0, 15, 100, 400], lockdown=[0, 0.6 + e, 0]) for e in (1e-5, -1e-5))
nudged = (simulate(model, up).cost - simulate(model, down).cost) / 2e-5
assert abs(gradient(model, by_hand.policy)["lockdown"][1] / nudged - 1) < 1e-6

# A second opinion
no_ceiling = waning(ceiling=1, weight=10)
newton, descent = solve(no_ceiling), solve(no_ceiling, "projected-gradient")
assert newton.success and descent.success
assert abs(descent.cost / newton.cost - 1) < 1e-3
for refused in (outbreak(), towns):
    with pytest.raises(InputError):
        solve(refused, "projected-gradient")

# SIDUHR in one cell, which is run from its fold
exec(re.findall(r"```python\n(.*?)```", cells("18_your_own_model")[-1], re.DOTALL)[0])
quoted("270", ours.cost)
assert ours.success and abs(ours.cost / built_in.cost - 1) < 1e-3
assert all(np.allclose(run.x.sum(axis=0), 1) for run in (ours, best))
