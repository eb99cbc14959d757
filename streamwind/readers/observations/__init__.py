"""In: paths or a frame. Out: `Observations`, clean and in time order.

`load` runs `parse_table` on each table. `station_names` settles whose each file is, and `merge`
joins the results and averages them to hours. `resample` gives the rows as the stream's records.
"""
