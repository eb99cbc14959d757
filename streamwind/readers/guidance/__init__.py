"""A weather model's runs, in any form that users have them; one clean table out.

- `tables`: that table itself, however it was saved.
- `answers`: those of `open_meteo` and `met_norway`, which `points` matches to stations.
- `grib` and `netcdf`: grids, read at the stations by `interpolation`, and joined by `fields`.

Each gives `steps`. `load` tells the kinds apart, and `merge` makes one table of them.
"""
