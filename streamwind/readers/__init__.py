"""Users' files, read into one clean hourly table.

A path is unpacked (`sources`) and becomes a `Table` of text (`formats`, `header`). Its columns
are told by name (`labels`) and content, helped by what is known of its provider (`providers`),
and read into `records`, which are merged and averaged (`hourly`).
"""

from streamwind.readers.observations import Observations, read_frame, read_observations
from streamwind.readers.options import ReadOptions
from streamwind.readers.stations import read_stations, stations_for, stations_from_frame
from streamwind.readers.text import decode_text

__all__ = [
    "Observations",
    "ReadOptions",
    "decode_text",
    "read_frame",
    "read_observations",
    "read_stations",
    "stations_for",
    "stations_from_frame",
]
