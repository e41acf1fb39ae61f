"""Forces for `model.perturbed`, on a body whose state is measured from the centre that it orbits.

Each gives a plain accel(t, state), which takes states (..., 6) of numbers or of tracers. Any
number in its arguments may be a parameter of a traced function.

>>> def drag(t, state, ballistic):
...     return ap.forces.drag(ap.forces.standard_atmosphere, ballistic)(t, state)
>>> model = ap.PointMass(ap.constants.GM_EARTH).perturbed(drag)
>>> ap.integrate(model, [6700, 0, 0, 0, 7.7, 0], 600, args=([1e-8, 2e-8],)).shape
(2,)
"""

from .atmosphere import standard_atmosphere
from .gravity import relativity, third_body, zonal
from .surface import drag, radiation
from .thrust import thrust

__all__ = [
    "drag",
    "radiation",
    "relativity",
    "standard_atmosphere",
    "third_body",
    "thrust",
    "zonal",
]
