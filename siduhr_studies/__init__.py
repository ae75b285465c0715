"""What goes beyond the paper. Each part stands on `siduhr_kernel`.

data, fitting        reading hospital counts, and fitting the model to them
chance               the epidemic in whole people, who move at random
feedback             re-planning each week from late and noisy counts
few_changes          a lockdown that changes only a few times
multipliers          a hard limit by the method of multipliers, to compare with the kernel's fine
custom, ages         your own model; age groups
"""
