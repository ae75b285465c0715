"""Newton's method on Pontryagin's conditions, from the top down:

basins                  searches from each start, and keeps the best optimum
descent                 from one guess to one optimum, on ever finer meshes
interior_point, band    Newton's steps, and their linear algebra
collocation             the equations on a mesh
equations, coordinates  the equations at one point
peak                    whether a hard limit can be met at all
"""

from functools import partial

from ..support.moved import old_name

__getattr__ = partial(old_name, __name__, former_self="basins")
