"""What lesson 5 says, checked against what it computes."""

import numpy as np
from scipy.integrate import solve_ivp

from siduhr_kernel import costates
from siduhr_widgets.lessons.bug_hunt import NAMES, evidence
from siduhr_widgets.lessons.prices import marginal_benefit, marginal_cost

# What does an infection cost? Each pile ends on the adjoint.
adjoint = np.interp(experiments.days, experiments.run.time, experiments.adjoint)
assert np.allclose(list(experiments.totals.values()), adjoint, rtol=0.005)

# One compartment, by hand
assert np.allclose(fading_prices(0.2, 4), [2.952, 2.44, 1.8, 1, 0])
assert round(fading_prices(0.2, 30)[0]) == 5

# SIR: the printed adjoint equations and gradient, against finite differences
beta, gamma, w_I, tight = 0.4, 0.13, 5, {"rtol": 1e-10, "atol": 1e-12, "dense_output": True}


def sir_run(delta):
    def slopes(t, x):
        infections = (1 - delta) * beta * x[0] * x[1]
        return -infections, infections - gamma * x[1], w_I * x[1] + delta**2

    return solve_ivp(slopes, (0, 60), (0.99, 0.01, 0), **tight).sol


def sir_adjoint(t, Y, states, delta):
    (S, I, _), (Y_S, Y_I, Y_R, _) = states(t), Y
    return -np.array(
        [
            (1 - delta) * beta * I * (Y_I - Y_S),
            w_I + (1 - delta) * beta * S * (Y_I - Y_S) + gamma * (Y_R - Y_I),
            0,
            2 * delta - beta * S * I * (Y_I - Y_S),  # g, to be added up over the days
        ]
    )


summed = solve_ivp(sir_adjoint, (60, 0), np.zeros(4), args=(sir_run(0.3), 0.3), **tight).y[3, -1]
assert np.isclose(summed, (sir_run(0.3001)(60)[2] - sir_run(0.2999)(60)[2]) / 2e-4, rtol=1e-4)

# Checking the gradient, and the size of the nudge
errors = [np.abs(by_nudging(trial, plan, h) - by_adjoint).max() for h in (1e-2, 1e-3, 1e-6, 1e-13)]
assert 90 < errors[0] / errors[1] < 110
assert errors[2] < 1e-7 * np.abs(by_adjoint).max() and errors[3] > 1000 * errors[2]
assert simulate(trial, plan).peak_load < 0.5
t, checked, _ = evidence(trial, "nothing", 0.7)
daily_g = np.interp(np.arange(200) + 0.5, t, checked["gradient"])
assert np.allclose(daily_g.reshape(10, 20).sum(axis=1), by_adjoint, atol=0.1)


# The prices along the optimum
def on(day, series):
    return np.interp(day, best.time, series)


icu_fatality = r.gamma_ud / (r.gamma_ud + r.gamma_ur)
reach_icu = r.gamma_ih / r.gamma * r.gamma_hu / (r.gamma_hu + r.gamma_hr)
quoted("0.20", on(500, patient_price))
quoted("0.20", icu_fatality)
quoted("2.3", 1000 * reach_icu * icu_fatality)
quoted("about 3", on(100, infection_price))
quoted("0.9", best.at("Rt", 500))
assert 1.8 < on(np.arange(80, 120), patient_price).mean() / on(500, patient_price) < 2.2
assert on(500, infection_price) > 10 * on(100, infection_price)
assert 280 < best.figures["days_icu_full"] < 365
imbalance = marginal_cost(best, best["Q"], best["R_plus"], best["lockdown"])
imbalance -= marginal_benefit(best, best.adjoint)
assert np.abs(on(np.arange(10, 700, 10), imbalance)).max() < 0.08

# Exercise 1
assert by_adjoint[0] < 0 < by_adjoint[-1]
assert evidence(trial, "nothing", 0.85)[1]["gradient"].min() > 0

# Exercise 4
tested = trial.replace(lockdown=0.7, immunity=0.01)
run, Y = simulate(tested), costates(tested)
daily = 2 * tested.w_immunity * run["Q"] ** 2 * 0.01 + run["R_minus"] * (Y["R_plus"] - Y["R_minus"])
total = gradient(tested, Policy([0, 200], immunity=0.01))["immunity"][0]
assert np.isclose(np.diff(run.time) @ (daily[1:] + daily[:-1]) / 2, total, rtol=1e-3)

# The bug hunt
t, checked, printed = evidence(trial, "nothing", 0.7)
assert checked["gradient"][t < 90].max() < 0 < printed["gradient"].min()
wrong = {key for key in NAMES if not np.allclose(printed[key], checked[key], rtol=0.01, atol=1)}
assert wrong == {"S", "I_minus"}
mended = evidence(trial, "infection", 0.7)[2]
assert np.allclose(mended["gradient"], checked["gradient"], atol=0.01)
assert simulate(trial.replace(lockdown=0.66)).peak_load < 1
