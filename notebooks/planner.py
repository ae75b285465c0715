# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The planner
#
# Set up an epidemic, say what you value, and get the best lockdown and testing policy for it.

# %%
from siduhr_kernel import LEVERS, Scenario, simulate, solve
from siduhr_widgets import control, live, nine_panels, summary, ticks


def plan(optimise, **keys):
    levers = {lever: "optimize" if lever in optimise else 0 for lever in LEVERS}
    scenario = Scenario(**keys, **levers)
    result = solve(scenario)
    return summary(result), nine_panels(result, simulate(scenario.without_intervention()))


keys = ("r0", "initial_infected", "icu_capacity", "w_sanitary", "discount")
names = {"Lockdown": "lockdown", "Virus tests": "virologic", "Immunity tests": "immunity"}
live(plan, **{key: control(key) for key in keys}, optimise=ticks("Optimise", names, ["lockdown"]))
