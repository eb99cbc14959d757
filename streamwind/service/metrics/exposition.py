"""Arrays as gauges in Prometheus's text format.

prometheus-client builds and escapes every sample anew at each scrape, which for a fleet would hold
the interpreter away from the forecasts. These values change once an hour, and so does their text.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


@dataclass(frozen=True)
class Block:
    """Some series of one gauge: a value for each combination of its axes' labels."""

    gauge: "ArrayGauge"
    axes: Mapping[str, Sequence[str]]
    values: Sequence[float]

    @cached_property
    def text(self) -> str:
        pairs = [[f'{key}="{v.translate(_ESCAPES)}"' for v in self.axes[key]] for key in self.axes]
        return "".join(
            f"{self.gauge.name}{{{','.join(labels)}}} {value!r}\n"
            for labels, value in zip(product(*pairs), self.values, strict=True)
            if math.isfinite(value)
        )


@dataclass(frozen=True)
class ArrayGauge:
    name: str
    help: str

    def of(self, values: ArrayLike, **axes: str | Sequence[str]) -> Block:
        """A copy of `values`, whose axes are the labels given as sequences. NaN has no series."""
        names = {key: (axis,) if isinstance(axis, str) else axis for key, axis in axes.items()}
        return Block(self, names, np.asarray(values, dtype=float).ravel().tolist())


def render(blocks: Iterable[Block]) -> bytes:
    """Each gauge's series together, as the format requires."""
    families: dict[ArrayGauge, list[str]] = {}
    for block in blocks:
        families.setdefault(block.gauge, []).append(block.text)
    return "".join(
        f"# HELP {gauge.name} {gauge.help}\n# TYPE {gauge.name} gauge\n{''.join(texts)}"
        for gauge, texts in families.items()
        if any(texts)
    ).encode()
