"""What lesson 16 says about a wrong belief, the filter and re-planning."""

import numpy as np

from siduhr_kernel import rates
from siduhr_widgets.lessons.steering import without_a_bed

# A plan is a calendar
plan, informed = best(belief), best(world(0.1))
errors = (0.1, -0.1, 0.01, -0.01)
higher, lower, *slightly = simulate([world(error) for error in errors], plan.policy)
quoted("13,400", belief.icu_capacity * belief.population)
quoted("270", plan.cost)
quoted("294", informed.cost)
quoted("about 110,000", deaths(informed))
quoted("about 190,000", deaths(higher))
quoted("about 200,000", deaths(lower))
assert 1.4 < higher.cost / informed.cost < 1.6 and higher.peak_load < 1.1
assert rates(belief).gamma_xd == 2
assert lower.time[np.argmax(lower["U"] > lower["U_max"])] > 150
assert all(0.05 < run.cost / plan.cost - 1 < 0.075 for run in slightly)
quoted("3.3", belief.r0)
assert round(deaths(lower), -4) == 200_000

# Blending two estimates of one number
across = corrected(wards, 12_000, 1100) - wards.mean()
gain = wards.var() / (wards.var() + 1100**2)
quoted("about 8,900", wards.mean())
quoted("about 2,200", wards.std())
quoted("0.8", gain)
quoted("about 2,500", across)
quoted("about 11,400", wards.mean() + across)
assert np.isclose(across, gain * (12_000 - wards.mean()))

# The people whom nobody counts
up = corrected(infected, 12_000, 1100) - infected.mean()
slope = np.polyfit(wards, infected, 1)[0]
quoted("1.3", infected.mean() / 1e6)
quoted("about 170", slope)
quoted("about 420,000", up)
assert np.isclose(up, slope * across)
assert np.isclose(gain_for(infected, 1100), gain * slope)
assert infected[abs(wards - 12_000) <= 1100].min() > infected.mean()
assert 0.4 < np.corrcoef(wards, r0s)[0, 1] < 0.8 < np.corrcoef(wards, infected)[0, 1]

# Plan to the end, act for one week
estimates = np.array([decision.r0 for decision in outbreak.decisions]) / world(0.1).r0
assert np.allclose(estimates[:2], 1 / 1.1) and estimates[2] > 1.02 * estimates[1]
assert outbreak.run.at("lockdown", 17) > 0.9
assert np.all(abs(estimates[4:] - 1) < 0.04)
assert outbreak.run.at("U", np.arange(31)).max() > belief.icu_capacity
r = rates(belief)
quoted("about 15", 1 / r.gamma + 1 / (r.gamma_hr + r.gamma_hu))
assert outbreak.decisions[2].plan["I"][0] > 1.1 * outbreak.decisions[1].plan.at("I", 7)

# What is feedback worth?
careful, late = (steered(world(0.1), *setting).run for setting in ((7, 0.1), (21, 0)))
run = outbreak.run
quoted("about 310", run.cost)
quoted("about 10,000", without_a_bed(run))
assert len(outbreak.decisions) == 100
assert (higher.cost - run.cost) / (higher.cost - informed.cost) > 0.8
unserved = belief.w_sanitary * without_a_bed(run) / belief.population + run.cost_terms["icu"]
assert unserved > 0.5 * (run.cost - informed.cost)
assert without_a_bed(careful) < 0.1 * without_a_bed(run)
assert careful.cost < run.cost and careful.cost_terms["econ"] > run.cost_terms["econ"]
assert 1.6 < without_a_bed(late) / without_a_bed(run) < 2.5
quoted("435", higher.cost)
assert np.isclose(outbreak.fixed.cost, higher.cost, rtol=0.005)

# Exercise 1, and the principle of optimality
stays, with_room = (steered(world(0, True), 7, margin) for margin in (0, 0.2))
assert 0.85 < stays.run.cost / stays.fixed.cost < 1.15
assert np.sum(stays.run.at("U", np.arange(700)) > belief.icu_capacity) > 60
assert without_a_bed(with_room.run) < 0.5 * without_a_bed(stays.run)
assert 1 < steered(world(0), 7, 0).run.cost / plan.cost < 1.08
