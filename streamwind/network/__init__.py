"""Stations, their geometry, and what they measure."""

from streamwind.network.network import Network
from streamwind.network.readings import HourReadings
from streamwind.network.runs import Run
from streamwind.network.stations import Station

__all__ = ["HourReadings", "Network", "Run", "Station"]
