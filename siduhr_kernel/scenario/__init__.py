"""The input: a scenario's `keys`, their `rules` and `schedule`s, its `files`, and a `catalogue`."""

from functools import partial

from ..support.moved import old_name
from .keys import LEVERS as LEVERS
from .keys import Scenario as Scenario

__getattr__ = partial(old_name, __name__, former_self="keys")
