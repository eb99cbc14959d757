"""Stations on a flat map, and their division into sides.

A side is a group of nearby stations that share one spatial fit. The word is the paper's, whose
towers stand on the east and west sides of the Cascade Range.
"""

import math

import numpy as np
from pyproj import Proj

from streamwind.arrays import Floats, Ints

LARGEST_CLUSTER = 14  # a little above the paper's larger side, of 12 towers


def project(latitude: Floats, longitude: Floats) -> Floats:
    """Kilometres east and north of the stations' centre, of shape (stations, 2).

    The centre's longitude is a circular mean, so a network may straddle 180°.
    """
    centre = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum()))
    plane = Proj(proj="aeqd", lat_0=latitude.mean(), lon_0=centre, ellps="WGS84", units="km")
    return np.column_stack(plane(longitude.tolist(), latitude.tolist()))


def cluster(positions: Floats) -> list[Ints]:
    """Split stations into compact groups of about a dozen, since a side's cost is cubic."""

    def split(members: Ints, groups: int) -> list[Ints]:
        if groups == 1:
            return [np.sort(members)]
        longer_axis = np.ptp(positions[members], axis=0).argmax()
        ordered = members[np.argsort(positions[members, longer_axis], kind="stable")]
        first = groups // 2
        cut = round(len(members) * first / groups)
        return split(ordered[:cut], first) + split(ordered[cut:], groups - first)

    return split(np.arange(len(positions)), math.ceil(len(positions) / LARGEST_CLUSTER))
