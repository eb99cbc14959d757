"""What providers' files mean but don't say. The general reader does the rest."""

import re

from streamwind.readers.files.table import Table
from streamwind.readers.providers.epw import clock_of_epw
from streamwind.readers.providers.noaa_isd import unpack_wind
from streamwind.readers.providers.provider import Provider

_TENTHS, _GUST_TENTHS = "speed (0.1 m/s)", "gust (0.1 m/s)"
_ISD = {"WND speed": _TENTHS, "WND direction": "direction", "OC1 gust": _GUST_TENTHS}
_OFFSET, _DEGREES = r"(?P<hours>[-+]?\d\d?(?:\.\d+)?)", r"[-+]?\d+\.?\d*"
_PLACE = rf"(?P<latitude>{_DEGREES}) *, *(?P<longitude>{_DEGREES})"
# A station's number, name, state, offset from UTC, place and height, as NREL's files begin.
SITE_LINE = rf'^\d+,"?(?P<name>[^"\n]+?)"?,\w*,{_OFFSET},{_PLACE},{_DEGREES},*$'
_EPW_LINE = rf"^LOCATION,(?P<name>[^,\n]*),(?:[^,\n]*,){{4}} *{_PLACE} *, *{_OFFSET}"


def _numbered(**columns: int) -> dict[str, str]:
    """The meanings of columns that have no names."""
    return {f"column {number}": name.replace("_", " ") for name, number in columns.items()}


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
        timezone="UTC",
        reports=True,
        unpack=unpack_wind,
    ),
    Provider(
        "NOAA ISD-Lite",
        r"^kind: ISD-Lite,",
        {"speed": _TENTHS},
        timezone="UTC",
        reports=True,
        station=r"^file: (\w{6}-\d{5})-\d{4}",
    ),
    Provider(
        "NOAA NDBC",
        r"^columns: Y{2,4},MM,DD,hh,(mm,)?(WD|WDIR|DIR),W?SPD",
        dict.fromkeys(("WSPD", "SPD"), "speed (m/s)") | {"GST": "gust (m/s)"},
        timezone="UTC",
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
    Provider("IEC 61400-25 tags", r"^columns: .*\bWTUR_W\b", {"WTUR_W": "active power"}),
    Provider(
        "streamwind's records",
        r"^columns: time,station,minutes,speed,direction,gust,power$",
        {"power": "power (kW)"},
    ),
    Provider(
        "EnergyPlus EPW",
        _EPW_LINE,
        _numbered(year=1, month=2, day=3, hour=4, minute=5, direction=21)
        | {"column 22": "speed (m/s)"},
        offset=_EPW_LINE,
        stamp="end",
        station=_EPW_LINE,
        coordinates=_EPW_LINE,
        unpack=clock_of_epw,
    ),
    Provider(
        "NREL TMY3",
        rf"{SITE_LINE}\ncolumns: Date \(MM/DD/YYYY\),Time \(HH:MM\)",
        offset=SITE_LINE,
        stamp="end",
        station=SITE_LINE,
        coordinates=SITE_LINE,
    ),
    Provider(
        "NOAA SURFRAD",
        r" m version \d+\ncolumns: column 1,.*,column 48$",
        _numbered(year=1, month=3, day=4, hour=5, minute=6, direction=45)
        | {"column 43": "speed (m/s)", "column 2": "count"},
        "UTC",
        stamp="end",
        station=r"^file: .*\n *(\S.*)",
    ),
    Provider(
        "Met Office MIDAS",
        r"^columns: (?=.*\bsrc_id\b)(?=.*\bob_(end_)?time\b)",
        {"src_id": "station", "mean_wind_speed": "speed", "wind_speed": "speed"}
        | {"max_gust_speed": "gust", "q10mnt_mxgst_spd": "gust"},
        "UTC",
        units=("kn",),
        unit_codes={"3": "kn", "4": "kn"},
        coordinates=rf"^location,G,{_PLACE}",
    ),
    Provider("METAR", r"^kind: METAR,", reports=True),
    Provider(
        "NOAA LCD",
        r"(?i)^columns: (?=.*\bREPORT_?T\w+)(?=.*\bHourlyWindSpeed\b)",
        local_time=True,
        units=("mph", "m/s"),
    ),
    Provider(
        "Météo-France",
        r"^columns: NUM_POSTE,.*,AAAAMMJJHH",
        {"FF": "speed (m/s)", "DD": "direction", "FXI": "gust (m/s)"},
        bad_flags=("2",),
    ),
    Provider(
        "Environment Canada",
        r"^columns: (?=.*\bCLIMATE_IDENTIFIER\b)(?=.*\bWIND_SPEED\b)",
        {"WIND_DIRECTION": "direction (tens of degrees)"},
        units=("km/h",),
    ),
    Provider("JMA", r"^ダウンロードした時刻", timezone="Asia/Tokyo", bad_flags=("0", "1", "2")),
    # km/h as downloaded, but its library converts without renaming a column.
    Provider(
        "Meteostat",
        r"^columns: .*\bwspd,(wspd_source,)?wpgt\b",
        {"wpgt": "gust"},
        units=("km/h", "mph", "m/s"),
    ),
    Provider(
        "WeeWX",
        r"^columns: .*\busUnits\b",
        {"usUnits": "unit"},
        unit_codes={"1": "mph", "16": "km/h", "17": "m/s"},
    ),
    # The WMO's code table 1855.
    Provider(
        "SYNOP",
        r"^columns: (?=.*\bff\b).*\biw\b",
        {"iw": "unit"},
        unit_codes={"0": "m/s", "1": "m/s", "3": "kn", "4": "kn"},
    ),
    Provider(
        "Open-Meteo",
        r"^utc_offset_seconds: ",
        offset=r"^utc_offset_seconds: (?P<seconds>-?\d+)$",
        units=("km/h",),
    ),
    Provider(
        "Bright Sky", r"^columns: (?=.*\bsource_id\b).*\bwind_gust_direction", units=("km/h",)
    ),
    Provider("Weather Underground", r"^columns: .*\bmetric\.wind[sS]peed", units=("km/h",)),
    Provider(
        "Visual Crossing",
        r"^columns: .*\bfeelslike,.*\bwindspeed,winddir\b",
        local_time=True,
        units=("km/h", "mph", "m/s"),
    ),
    Provider("Greenbyte SCADA", r"exported by Greenbyte", station=r"^# Turbine: ([^,\n]+)"),
)
GENERAL = Provider("a table", "")


def heading(table: Table, stem: str) -> str:
    return f"kind: {table.kind}\nfile: {stem}\n{table.preamble}\ncolumns: {','.join(table.names)}"


def recognise(heading: str) -> Provider:
    return next(p for p in (*PROVIDERS, GENERAL) if re.search(p.signature, heading, re.MULTILINE))
