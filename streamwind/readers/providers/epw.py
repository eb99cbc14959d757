"""EnergyPlus counts hours from 1 to 24, and a record's minute within its hour."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from streamwind.readers.files.table import Table

_HOUR, _MINUTE = 3, 4


def clock_of_epw(table: Table) -> Table:
    """Hour 1, minute 15 is 00:15. Hourly files write their minute as 0 or 60, at will."""
    if len(table.names) <= _MINUTE:
        return table
    hour, minute = ((cells := table.cells(i)).numbers()[cells.codes] for i in (_HOUR, _MINUTE))
    within = (minute > 0) & (minute < 60) & (len(np.unique(minute)) > 1)
    clock = {_HOUR: hour - within, _MINUTE: np.where(within, minute, 0)}
    texts = {index: pa.array(values).cast(pa.string()) for index, values in clock.items()}
    return replace(table, column=lambda i: texts[i] if i in texts else table.column(i))
