"""What the reader moves: plain `inputs`, one for each scenario key, and a drawing pad."""

from functools import partial

from siduhr_kernel.support.moved import old_name

__getattr__ = partial(old_name, __name__, former_self="inputs")
