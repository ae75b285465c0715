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
from siduhr_widgets import Planner

Planner()

# %% [markdown]
# ## Reading this page
#
# The page opens on France on 17 March 2020. Each lever can be off, fixed, drawn by hand, or left to
# the optimiser, which picks the policy with the lowest **total cost**: deaths, lost activity, tests
# and ICU overflow, each times its weight. The thin grey lines show the same epidemic when nobody
# acts. Point at a chart to read its values.
#
# - **Days of activity lost** adds up what is missing each day: ten days at half activity make five.
# - **Tests used** counts a test for everyone in the share of the population that is tested each day,
#   not only for the cases that are found.
# - A **runner-up** is a second strategy that no small change can improve, but that costs more.
# - A **horizon effect** is an ending that looks good only because nothing after the last day is
#   counted. To count it, open *Limits and horizon* and change *After the horizon*.
# - **Solved by** picks the method. With the projected gradient you watch the plan descend. Its
#   **residual** is the share of the cost that one more step promises to save, and the cost jumps
#   down whenever the ICU's kink is rounded less. [Lesson 6](06_projected_gradient.ipynb) explains it.
# - The **phase diagram** follows the epidemic from right to left as the susceptible are used up.
# - A **shadow price** is what one person's change of state on that day adds to the total cost. With
#   the usual weights, a cost of 1 is that of keeping one person in full lockdown for a day.
#
# New here? The [explainer](explainer.ipynb) tells the story in ten minutes, and the
# [course](00_start_here.ipynb) teaches the mathematics. This is a teaching model, not policy advice.
