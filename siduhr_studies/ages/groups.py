"""A population in groups: how many are in each, whom they meet, and what they risk."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from siduhr_kernel.errors import InputError, quote, unknown
from siduhr_kernel.policy import numbers
from siduhr_kernel.problem import Array
from siduhr_kernel.scenario.rules import refuse

RISKS = ("hospital", "icu", "death")
PER_HEAD = (*RISKS, "activity_value")
RESERVED = ("minus", "plus", "max")  # I_minus, R_plus and U_max already name series
LARGEST = 1e15  # of any entry, so that sums and products stay finite


class AgeGroups:
    """Groups of people. Every argument but `contacts` has one entry a group, or one for all.

    `sizes` are counts or shares. `contacts[g][h]` is the number of people of group h that one
    person of group g meets in a day; it is made reciprocal. `hospital`, `icu` and `death` are
    risks per infection, and `activity_value` is the weight of one person's lost activity.
    Only ratios between groups matter, because the scenario sets every level.
    """

    def __init__(
        self,
        names: Sequence[str],
        sizes: ArrayLike,
        contacts: ArrayLike,
        *,
        hospital: ArrayLike = 1,
        icu: ArrayLike = 1,
        death: ArrayLike = 1,
        activity_value: ArrayLike = 1,
    ) -> None:
        self.names = checked_names(names)
        n = len(self.names)
        sizes = amounts("sizes", sizes, (n,))
        if not sizes.all():
            raise refuse("sizes", sizes.tolist(), "above 0: leave out a group that is empty")
        self.sizes = frozen(sizes / sizes.sum())
        self.contacts = frozen(reciprocal(amounts("contacts", contacts, (n, n)), self.sizes))
        self.hospital = amounts("hospital", hospital, (n,))
        self.icu = amounts("icu", icu, (n,))
        self.death = amounts("death", death, (n,))
        self.activity_value = amounts("activity_value", activity_value, (n,))
        for before, after in pairwise(RISKS):
            if np.any((getattr(self, before) == 0) & (getattr(self, after) > 0)):
                raise InputError(
                    f"A group has 0 for {before} but not for {after}, which is reached that way: "
                    f"give it some {before} risk, or 0 for both."
                )

    def relative(self, name: str) -> Array:
        """A risk, or `activity_value`, as a multiple of its mean over the whole population."""
        if name not in PER_HEAD:
            raise unknown("quantity", name, PER_HEAD)
        values: Array = getattr(self, name)
        return values / (self.sizes @ values)

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some arguments changed."""
        for name in changes.keys() - vars(self).keys():
            raise unknown("argument", name, vars(self))
        return type(self)(**vars(self) | changes)

    def merge(self, parts: Mapping[str, Iterable[str]]) -> Self:
        """Fewer groups, each a new name for a list of these. Every person counts once in a mean."""
        if not isinstance(parts, Mapping):
            raise refuse("parts", parts, "a dict from each new name to a list of old names")
        members = [checked_names(part) for part in parts.values()]
        uses = Counter(name for part in members for name in part)
        for name in [*uses, *self.names]:
            if name not in self.names:
                raise unknown("group", name, self.names)
            if uses[name] != 1:
                raise InputError(f"{quote(name)} is in {uses[name]} parts, but must be in one.")
        belongs = np.array([[name in part for name in self.names] for part in members])
        sizes = belongs @ self.sizes
        mean = belongs * self.sizes / sizes[:, None]
        # Contacts are averaged over the people who make them, and summed over the people met.
        contacts = mean @ self.contacts @ belongs.T
        per_head = {name: mean @ getattr(self, name) for name in PER_HEAD}
        return type(self)(list(parts), sizes, contacts, **per_head)

    def __repr__(self) -> str:
        return f"<AgeGroups: {', '.join(self.names)}>"


def reciprocal(contacts: Array, sizes: Array) -> Array:
    """The matrix in which g meets h as often in all as h meets g: the mean of the two counts."""
    meetings = sizes[:, None] * contacts
    return (meetings + meetings.T) / 2 / sizes[:, None]


def checked_names(names: Any) -> tuple[str, ...]:
    found = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else ()
    if not found or not all(isinstance(name, str) and name for name in found):
        raise refuse("names", names, 'a list of words, such as ["young", "old"]')
    if len({*found, *RESERVED}) < len(found) + len(RESERVED):
        raise refuse("names", names, f"all different, and none of {', '.join(RESERVED)}")
    return tuple(map(str, found))


def amounts(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """An array of this shape, with no negative entry and at least one positive."""
    array = numbers(name, values)
    if array.shape != shape and (array.shape or len(shape) > 1):
        has, needs = (" × ".join(map(str, s)) or "1" for s in (array.shape, shape))
        raise InputError(f"{name} has {has} values, but needs {needs}, to match the names.")
    if array.min() < 0 or not 0 < array.max() <= LARGEST:
        raise refuse(name, array.tolist(), f"numbers from 0 to {LARGEST:g}, and not all 0")
    return frozen(array * np.ones(shape))


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
