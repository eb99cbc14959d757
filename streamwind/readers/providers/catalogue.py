"""What providers' files mean but don't say. The general reader does the rest."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from streamwind.readers.files.table import Table
from streamwind.readers.providers.noaa_isd import unpack_wind


@dataclass(frozen=True)
class Provider:
    """Every pattern is searched for in `heading(table, file's name)`, line by line.

    `columns` say in plain words what a column holds; of two with one role, the first is read.
    `station` captures the station's name and `coordinates` each station's place. `reports` are
    spot observations: all that fall in an hour count alike, and one is enough.
    """

    name: str
    signature: str
    columns: Mapping[str, str] = field(default_factory=dict)
    timezone: str | None = None
    stamp: str | None = None
    date_order: str | None = None
    minutes: int | None = None
    reports: bool = False
    station: str = r"(?i)^[^\w\n]*station(?: name| id)?[ \t]*[:=][ \t,;\"]*([^\t\n,;\"]*[^\s,;\"])"
    coordinates: str | None = None
    unpack: Callable[[Table], Table] | None = None


_TENTHS, _GUST_TENTHS = "speed (0.1 m/s)", "gust (0.1 m/s)"
_ISD = {"WND speed": _TENTHS, "WND direction": "direction", "OC1 gust": _GUST_TENTHS}

PROVIDERS = (
    Provider("BPA", r"BPA Weather Sites", date_order="mdy"),
    Provider(
        "KNMI",
        r"^columns: STN,YYYYMMDD,HH?,",
        {"FH": _TENTHS, "FF": _TENTHS, "DD": "direction", "FX": _GUST_TENTHS, "H": "hour"},
        timezone="UTC",
        stamp="end",
        coordinates=r"^# *(?P<station>\d{3}):? +(?P<longitude>\d\.\d+) +(?P<latitude>5\d\.\d+)",
    ),
    # UTC as a rule, but some stations and years are in UTC+1, so --timezone is heeded.
    Provider(
        "DWD",
        r"^columns: STATIONS_ID,MESS_DATUM,",
        dict.fromkeys(("F", "FF", "FF_10"), "speed (m/s)")
        | dict.fromkeys(("D", "DD", "DD_10"), "direction")
        | {"FX_10": "gust (m/s)", "FX_911": "gust (m/s)"},
        stamp="end",
    ),
    Provider(
        "Met Éireann",
        r"^columns: date,ind,.*\bwdsp\b",
        {"wdsp": "speed (kn)", "wddir": "direction"},
        timezone="UTC",
    ),
    Provider("NOAA ISD", r"^kind: ISD,", _ISD, "UTC", reports=True, unpack=unpack_wind),
    Provider(
        "NOAA global-hourly",
        r"^columns: STATION,(.*,)?DATE,(.*,)?WND(,|$)",
        _ISD,
        "UTC",
        reports=True,
        unpack=unpack_wind,
    ),
    Provider(
        "NOAA ISD-Lite",
        r"^kind: ISD-Lite,",
        {"speed": _TENTHS},
        "UTC",
        reports=True,
        station=r"^file: (\w{6}-\d{5})-\d{4}",
    ),
    Provider(
        "NOAA NDBC",
        r"^columns: Y{2,4},MM,DD,hh,(mm,)?(WD|WDIR|DIR),W?SPD",
        dict.fromkeys(("WSPD", "SPD"), "speed (m/s)") | {"GST": "gust (m/s)"},
        "UTC",
        reports=True,
        station=r"^file: (\w{5})(?:[hc1-9ab]\d{4})?$",
    ),
    # The zone is chosen at download; its METARs expose one that isn't UTC.
    Provider(
        "IEM ASOS",
        r"^columns: station,(.*,)?valid.*,(sknt|sped)\b",
        {"sknt": "speed (kn)", "sped": "speed (mph)", "drct": "direction"}
        | {"gust": "gust (kn)", "gust_mph": "gust (mph)"},
        reports=True,
    ),
    Provider("Campbell TOA5", r"^\"?TOA5\b", station=r"^\"?TOA5\"?[,;\t]\"?([^\",;\t\n]+)"),
    Provider("Windographer", r"^Created .* by Windographer"),
    Provider("NRG", r"^NRG (Systems|Export)", station=r"^Site Number:\s(\w+)"),
    Provider(
        "ENGIE SCADA",
        r"^columns: Wind_turbine_name,Date_time,",
        {"Ws_avg": "speed (m/s)", "Wa_avg": "direction", "Ws_max": "gust (m/s)"}
        | {"P_avg": "power (kW)"},
        minutes=10,
    ),
    Provider(
        "streamwind's records",
        r"^columns: time,station,minutes,speed,direction,gust,power$",
        {"power": "power (kW)"},
    ),
    Provider("Greenbyte SCADA", r"exported by Greenbyte", station=r"^# Turbine: ([^,\n]+)"),
)
GENERAL = Provider("a table", "")


def heading(table: Table, stem: str) -> str:
    return f"kind: {table.kind}\nfile: {stem}\n{table.preamble}\ncolumns: {','.join(table.names)}"


def recognise(heading: str) -> Provider:
    return next(p for p in (*PROVIDERS, GENERAL) if re.search(p.signature, heading, re.MULTILINE))
