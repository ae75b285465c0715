"""What lesson 1 says, checked against what it computes."""

import numpy as np

from siduhr_widgets.lessons.parameter_sets import completed

# Three compartments
escaped = [sir_epidemic(*pair)[1][-1] for pair in ((0.44, 7.5), (0.22, 7.5), (0.22, 15))]
quoted("4%", escaped[0])
quoted("33%", escaped[1])
assert abs(escaped[2] - escaped[0]) < 1e-3

# What the levers do
none, locked, tested, immune = (
    simulate(Scenario(horizon=200).without_intervention().replace(**lever))["S"][-1]
    for lever in ({}, {"lockdown": 0.3}, {"virologic": 0.1}, {"immunity": 0.1})
)
assert min(locked, tested) > none + 0.05 and np.isclose(immune, none)

# If nobody acts
benchmark = completed("(c)")
r, run, run_a = rates(benchmark), simulate(benchmark), simulate(completed("(a)"))
peak_day = {name: run.time[run[name].argmax()] for name in ("I", "H", "U")}
assert benchmark == Scenario().without_intervention() == completed("(b)")
assert abs(peak_day["I"] - 21) < 1 and run.at("I", 85) < 1e-3
assert all(5 < peak_day[name] - peak_day["I"] < 7 for name in ("H", "U"))
assert round(run_a["D"][-1] / run["D"][-1]) == 4 and abs(run_a["S"][-1] - run["S"][-1]) < 1e-4
quoted("2.55%", (1 - benchmark.p_asymptomatic) * benchmark.p_hospital)
quoted("13,400", benchmark.icu_capacity * benchmark.population)
quoted("33.7%", run["I"].max())
quoted("4.2%", run["S"][-1])
quoted("94.8%", run["R"][-1])
quoted("9.8", 1000 * run["D"][-1])
quoted("about 660,000", benchmark.population * run["D"][-1])
quoted("39", 1000 * run_a["D"][-1])
quoted("0.5%", benchmark.initial_infected)
quoted("0.02%", benchmark.icu_capacity)
quoted("3.3", benchmark.r0)

# Where the rates come from
assert np.allclose([ward.gamma_hu, ward.gamma_hr], [0.182 / 2, (1 - 0.182) / 17.15])
quoted("65.6%", r.gamma_hu / (r.gamma_hu + r.gamma_hr))
quoted("1.75%", r.gamma_ih / r.gamma)
quoted("20.4%", r.gamma_ud / (r.gamma_ud + r.gamma_ur))
even = rates(Scenario(days_to_icu=17.15))
quoted("18.2%", even.gamma_hu / (even.gamma_hu + even.gamma_hr))

# Exercises
later = simulate(benchmark.replace(initial_infected=5e-5))
quoted("15", np.log(100) / (r.beta - r.gamma))
quoted("15", later.time[later["I"].argmax()] - peak_day["I"])
assert np.allclose([later["I"].max(), later["D"][-1]], [run["I"].max(), run["D"][-1]], rtol=0.01)
quoted("0.132", r.gamma)
quoted("0.436", r.beta)
quoted("43%", 0.1 / (0.1 + r.gamma))
quoted("7.6", 1 / r.gamma)
quoted("4.3", 1 / (0.1 + r.gamma))
stay = benchmark.p_icu * benchmark.days_to_icu + (1 - benchmark.p_icu) * benchmark.days_in_ward
matched = benchmark.replace(days_to_icu=stay, days_in_ward=stay)
quoted("14.4", stay)
quoted("0.0126", rates(matched).gamma_hu)
quoted("0.0568", rates(matched).gamma_hr)
quoted("1.9", 1000 * simulate(matched)["D"][-1])
