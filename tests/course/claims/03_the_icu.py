"""What lesson 3 says about the kink, the shortage of beds and the sustainable prevalence."""

import numpy as np
from scipy.integrate import trapezoid

from siduhr_kernel import rates, simulate, sustainable_prevalence
from siduhr_kernel.model import icu_exits

# Two kinds of patient
full, crowded = (icu_exits(load * BEDS, (load - 1) * BEDS, r)[1] for load in (1, 1.1))
quoted("13,400", BEDS * PEOPLE)
quoted("0.078", r.gamma_ur)
quoted("0.02", r.gamma_ud)
quoted("100", r.gamma_xd / r.gamma_ud)
quoted("268", full * PEOPLE)
quoted("11", crowded / full)
assert np.isclose(deaths_when_crowded, crowded * PEOPLE) and np.isclose(r.gamma_xd, 2)

# Deaths with and without enough beds
doubled = simulate(benchmark.replace(icu_capacity=2 * BEDS))
to_ward, to_icu = r.gamma_ih / r.gamma, r.gamma_hu / (r.gamma_hr + r.gamma_hu)
to_death = r.gamma_ud / (r.gamma_ur + r.gamma_ud)
p_fatal = to_ward * to_icu * to_death
dead, unavoidable = limited["D"][-1], unlimited["D"][-1]
assert np.isclose(unavoidable, p_fatal * (1 - unlimited["S"][-1]), rtol=1e-4)
assert 1.8 < limited.peak_load < 2 and 4.7 < 1 / to_death < 5
quoted("1.75%", to_ward)
quoted("65.6%", to_icu)
quoted("20.4%", to_death)
quoted("0.234%", p_fatal)
quoted("95.8%", 1 - limited["S"][-1])
quoted("2.2", 1000 * unavoidable)
quoted("9.8", 1000 * dead)
quoted("56", limited.figures["days_icu_full"])
quoted("77%", 1 - unavoidable / dead)
quoted("about 510,000", PEOPLE * (dead - unavoidable))
quoted("10%", 1 - doubled["D"][-1] / dead)
quoted("15", unlimited["U"].max() / BEDS)

# How much infection can the hospitals bear?
at_limit = hold_steady(benchmark, I_STAR)
assert np.allclose(at_limit["I"], I_STAR, rtol=1e-3) and abs(at_limit.peak_load - 1) < 1e-3
assert limited.at("I", 85) < 1e-3
quoted("7.2", 1 / (r.gamma_hr + r.gamma_hu))
quoted("10.2", 1 / (r.gamma_ur + r.gamma_ud))
quoted("1.29%", I_STAR)
quoted("65", I_STAR / BEDS)
quoted("26", limited["I"].max() / I_STAR)
quoted("about 114,000", PEOPLE * r.gamma * I_STAR)
herd_days = (1 - 1 / benchmark.r0) / (r.gamma * I_STAR)
quoted("about 410", herd_days)

# When to brake
in_time, too_late = brake_on(6), brake_on(12)
assert in_time.peak_load < 1 < brake_on(7).peak_load
assert in_time.at("I", 6) > 2 * I_STAR and 0.95 < too_late.at("U", 12) / BEDS < 1
assert abs(in_time.time[in_time["U"].argmax()] - 6 - 14) < 1
assert at_limit.at("U", 31) < 0.9 * BEDS and limited.at("I", 3) > 2 * limited["I"][0]
quoted("13%", in_time.at("U", 6) / BEDS)
quoted("13%", last_safe_load)
quoted("17", too_late["D"][-1] / in_time["D"][-1])

# Exercise 1
slow = simulate(benchmark.replace(overflow_factor=1))
quoted("15", slow.peak_load)
quoted("9.7", 1000 * slow["D"][-1])

# Exercise 2
treated = rates(benchmark.replace(days_in_icu=benchmark.days_in_icu / 2))
quoted("about 30,000", PEOPLE * BEDS * herd_days / 180)
quoted("1.8", sustainable_prevalence(BEDS, treated) / I_STAR)

# Exercise 4
unserved = r.gamma_xd * trapezoid(np.maximum(limited["U"] - BEDS, 0), limited.time)
quoted("9.5", 1000 * unserved)
quoted("97%", unserved / dead)
assert np.isclose((1 - to_death) * unserved, dead - unavoidable, rtol=1e-3)
