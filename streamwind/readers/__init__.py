"""Users' files and frames in; clean observations, stations and guidance out.

Each folder is a stage, and imports only from those before it:

1. `files`: a path becomes tables of text.
2. `providers`: what is known of the table's source.
3. `names`: what a column's name means.
4. `headers`: each quantity gets a named column.
5. `columns`: which column holds what.
6. `values`: text becomes UTC, m/s and degrees.
7. `observations`: the stages above, run on every file, and the results merged.
8. `stations`: lists of stations, and which of them the observations cover.
9. `guidance`: a weather model's runs, from tables, providers' answers and grids.
"""

from streamwind.readers.clean_csv import write_clean
from streamwind.readers.files.charsets import decode_text
from streamwind.readers.guidance.load import Guidance, read_guidance, runs_of
from streamwind.readers.observations.in_time_order import RecordedHours, readings_of
from streamwind.readers.observations.load import Observations, read_frame, read_observations
from streamwind.readers.options import ReadOptions
from streamwind.readers.stations.python_argument import StationsLike, as_stations
from streamwind.readers.stations.selection import stations_for
from streamwind.readers.stations.station_list import read_stations, stations_from_frame

__all__ = [
    "Guidance",
    "Observations",
    "ReadOptions",
    "RecordedHours",
    "StationsLike",
    "as_stations",
    "decode_text",
    "read_frame",
    "read_guidance",
    "read_observations",
    "read_stations",
    "readings_of",
    "runs_of",
    "stations_for",
    "stations_from_frame",
    "write_clean",
]
