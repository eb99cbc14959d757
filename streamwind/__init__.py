"""Probabilistic wind forecasts and turbine shutdown alerts, up to two days ahead."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamwind.errors import InputError
    from streamwind.network import Station
    from streamwind.plugin.dataset import SimulatedStorm
    from streamwind.plugin.forecasters import NetworkForecaster, SplicedForecaster
    from streamwind.plugin.metrics import CRPS, QuantileLoss, TwCRPS
    from streamwind.replay.frames import replay_frame

__version__ = "0.2.0"
__all__ = [
    "CRPS",
    "InputError",
    "NetworkForecaster",
    "QuantileLoss",
    "SimulatedStorm",
    "SplicedForecaster",
    "Station",
    "TwCRPS",
    "replay_frame",
]

# Imported on first use, so that the command line starts without River or SciPy.
_HOMES = {
    "CRPS": "plugin.metrics",
    "InputError": "errors",
    "NetworkForecaster": "plugin.forecasters",
    "QuantileLoss": "plugin.metrics",
    "SimulatedStorm": "plugin.dataset",
    "SplicedForecaster": "plugin.forecasters",
    "Station": "network",
    "TwCRPS": "plugin.metrics",
    "replay_frame": "replay.frames",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
