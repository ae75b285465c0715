"""What goes beyond the paper. Each package stands on `siduhr_kernel`, and has a page in docs/.

data, fitting        reading hospital counts, and fitting the model to them
chance               the epidemic in whole people, who move at random
feedback             re-planning each week from late and noisy counts
few_changes          a lockdown that changes only a few times
custom, ages         your own model; age groups
"""
