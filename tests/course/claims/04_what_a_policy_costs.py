"""What lesson 4 says, checked against what it computes."""

import numpy as np

# The five terms, and the simplest plans
quoted("670", france.population * france.w_econ / france.w_sanitary)
quoted("about 1,220", nothing.cost)
quoted("about 1,230", french.cost)
quoted("67%", cheapest)
quoted("about 360", constant[cheapest].cost)
assert french.cost > nothing.cost and france.w_icu == france.w_sanitary / 2
assert nothing.cost_terms["sanitary"] > nothing.cost / 2

# Beat the optimum
quoted("270", best.cost)
flat = constant[cheapest].cost_terms
assert best.cost_terms["econ"] < flat["econ"] / 2 and flat["econ"] > 5 * flat["sanitary"]
assert 3 < best.cost_terms["sanitary"] / flat["sanitary"] < 4

# Why the search is hard
for shift in (-0.01, 0.01):
    run = shifted(shift)
    assert run.cost > 300 and run.peak_load > 1.005
    assert (run.time[run["U"].argmax()] > 150) == (shift > 0)

# A vaccine on a random day
for run, by_formula in zip(rivals.values(), expected_costs(1 / 250)):
    assert np.isclose(mean_over_dates(run), by_formula, rtol=0.01)
patient, hopeful = expected_costs(1 / 500), expected_costs(1 / 250)
assert patient[0] < patient[1]
quoted("about 140", hopeful[0])
quoted("about 130", hopeful[1])
assert hopeful[1] < hopeful[0]


# Exercises
def painted(percents):
    """The run that the drawing gives for these ten levels."""
    points = [(day, percents[min(day // 70, 9)] / 100) for day in range(0, 701, 10)]
    return simulate(france.replace(lockdown=points))


late = painted([67] * 9 + [40])
assert late.cost < 340 and late.at("Rt", 700) > 1.2
assert painted([65, 65, 59, 52, 41, 33, 32, 22, 14, 5]).cost < 300
strict = constant[0.8].cost_terms
loss, saving = strict["econ"] - flat["econ"], flat["sanitary"] - strict["sanitary"]
quoted("135", loss)
quoted("43", saving)
assert loss / saving > 3
