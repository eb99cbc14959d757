"""Layouts that no provider's description covers. Each holds 5 and 6 m/s at 13:00 and 14:00 UTC."""

import pytest

LAYOUTS = {
    "german excel": (
        "Messwerte Mast Nord;;;\n;;;\nDatum;Uhrzeit;Windgeschwindigkeit [km/h];Windrichtung [°]\n"
        "15.03.2024;13:00;18,0;90\n15.03.2024;14:00;21,6;90\n;;;\n",
        {},
    ),
    "units row": (
        "Timestamp\tWS\tWD\n-\tkm/h\tdeg\n2024-03-15 13:00\t18\t90\n2024-03-15 14:00\t21.6\t90\n",
        {},
    ),
    "unit in the preamble": (
        "Wind speed is given in km/h\ntime,speed,dir\n2024-03-15 13:00,18,90\n"
        "2024-03-15 14:00,21.6,90\n",
        {},
    ),
    "unit above the header": (
        ",km/h,deg\ntime,speed,dir\n2024-03-15 13:00,18,90\n2024-03-15 14:00,21.6,90\n",
        {},
    ),
    "zone in the preamble": (
        "Time zone: UTC+02:00\ntime,speed,dir\n2024-03-15 15:00,5,90\n2024-03-15 16:00,6,90\n",
        {},
    ),
    "finnish, with a zone column": (
        "Havaintoasema,Vuosi,Kk,Pv,Klo,Aikavyöhyke,Puuskanopeus (m/s),Tuulen suunta (deg),"
        "Tuulen nopeus (m/s)\nUtö,2024,3,15,13:00,UTC,9,90,5\nUtö,2024,3,15,14:00,UTC,9,90,6\n",
        {},
    ),
    "swedish, under other tables": (
        "Stationsnamn;Stationsnummer;Mäthöjd (meter över marken)\nHoburg A;68560;10.0\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "2009-08-01 00:00:00;2024-05-01 06:00:00;34;56.92;18.15\n\n"
        "Datum;Tid (UTC);Vindriktning;Kvalitet;Vindhastighet;Kvalitet;;Tidsutsnitt:\n"
        "2024-03-15;13:00:00;90.0;G;5.0;G;;Kvalitetskontrollerade data\n"
        "2024-03-15;14:00:00;90.0;G;6.0;G\n",
        {},
    ),
    "brazilian": (
        "REGIAO:;S\nLATITUDE:;-30,05\nLONGITUDE:;-51,17\nDATA DE FUNDACAO:;22/09/00\n"
        "Data;Hora UTC;VENTO, DIREÇÃO HORARIA (gr) (° (gr));VENTO, RAJADA MAXIMA (m/s);"
        "VENTO, VELOCIDADE HORARIA (m/s);\n2024/03/15;1300 UTC;90;9,1;5;\n"
        "2024/03/15;1400 UTC;90;,9;6;\n",
        {},
    ),
    "canadian": (
        '"Longitude (x)","Latitude (y)","Station Name","Date/Time (LST)","Year","Month","Day",'
        '"Time (LST)","Wind Dir (10s deg)","Wind Dir Flag","Wind Spd (km/h)","Wind Spd Flag",'
        '"Wind Chill"\n'
        '"-79.6","43.7","YYZ","2024-03-15 08:00","2024","03","15","08:00","9","","18","",""\n'
        '"-79.6","43.7","YYZ","2024-03-15 09:00","2024","03","15","09:00","9","","21.6","",""\n',
        {"timezone": "UTC-5"},
    ),
    "japanese": (
        "ダウンロードした時刻：2024/04/01\n\n年月日時,風速(m/s),風向\n"
        "2024年3月15日22時,5,90\n2024年3月15日23時,6,90\n",
        {"timezone": "Asia/Tokyo"},
    ),
    "unknown words": (
        "Mælingar;;;\nStöð;Tími;Vindhraði;Vindátt\n;;hnútar;gráður\n"
        "Ey;15.3.2024 13:00;9,719;90\nEy;15.3.2024 14:00;11,663;90\n",
        {"speed_column": "Vindhraði", "direction_column": "vindátt", "unit": "kn"},
    ),
    "unknown words, time in parts": (
        "Mwaka,Mwezi,Siku,Saa,Kasi,Upande\n2024,3,15,13,5,90\n2024,3,15,14,6,90\n",
        {"speed_column": "Kasi", "direction_column": "Upande"},
    ),
    "unknown words, date and hour": (
        "Tarehe|Saa|Kasi|Upande\n2024-03-15|13|5|90\n2024-03-15|14|6|90\n",
        {"speed_column": "Kasi", "direction_column": "Upande"},
    ),
    "unknown words, year last": (
        "Nap;Hónap;Év;Óra;Szél;Irány\n15;3;2024;13;5;90\n15;3;2024;14;6;90\n",
        {"speed_column": "Szél"},
    ),
    "nested json": (
        '{"ts": 1710507600, "wind": {"speed": 5, "deg": 90}}\n'
        '{"ts": 1710511200, "wind": {"speed": 6, "deg": 90}}\n',
        {},
    ),
    "day of the year": (
        "Year,DOY,HHMM,WS_ms,WindDir\n2024,75,1300,5,90\n2024,75,1400,6,90\n",
        {},
    ),
    "reanalysis": (
        "-BEGIN HEADER-\nWS10M     Wind Speed at 10 Meters (m/s)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,WS10M,WD10M\n2024,3,15,13,5,90\n2024,3,15,14,6,90\n",
        {},
    ),
    "metadata table first": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n52.5,13.4,38.0,0,GMT\n\n"
        "time,wind_speed_10m (km/h),wind_direction_10m (°)\n"
        "2024-03-15T13:00,18,90\n2024-03-15T14:00,21.6,90\n",
        {},
    ),
    "units and compass points in cells": (
        "Date,Time,Wind,Speed,Direction\n3/15/2024,1:00 PM,x,18 km/h,East\n"
        "3/15/2024,2:00 PM,x,21.6 km/h,E\n",
        {},
    ),
    "unix times": ("dt,wind_speed,wind_dir\n1710507600,5,90\n1710511200,6,90\n", {}),
    "excel's day counts": ("time;speed;dir\n45366,5417;5;90\n45366,5833;6;90\n", {}),
    "start and end": (
        "start,end,speed,direction\n2024-03-15 12:00,2024-03-15 13:00,5,90\n"
        "2024-03-15 13:00,2024-03-15 14:00,6,90\n",
        {},
    ),
    "intervals": (
        "date,hour,speed,dir\n2024-03-15,12:00-13:00,5,90\n2024-03-15,13:00-14:00,6,90\n",
        {},
    ),
    "local and utc": (
        "local_time,time_utc,speed,dir\n2024-03-15 14:00,2024-03-15 13:00,5,90\n"
        "2024-03-15 15:00,2024-03-15 14:00,6,90\n",
        {},
    ),
    "aligned with spaces": (
        "time               wind speed (m/s)   direction\n"
        "2024-03-15 13:00   5.0                90\n"
        "2024-03-15 14:00   6.0                90\n",
        {},
    ),
    "row numbers": (
        '"","time","speed","direction"\n"1","2024-03-15 13:00",5,90\n"2","2024-03-15 14:00",6,90\n',
        {},
    ),
    "a header that wraps": (
        'time,"Wind speed\n(km/h)",direction,note\n2024-03-15 13:00,18,90,"iced\nup"\n'
        "2024-03-15 14:00,21.6,90,\n",
        {},
    ),
    "no header": (
        "2024-03-15 13:00,90,5\n2024-03-15 14:00,90,6\n",
        {"speed_column": "3", "direction_column": "2"},
    ),
    "a row for each parameter": (
        "station_id,parameter,date,value,unit,quality\n"
        "7,wind_speed,2024-03-15 13:00,18,km/h,1\n7,wind_speed,2024-03-15 14:00,21.6,km/h,2\n"
        "7,wind_direction,2024-03-15 13:00,90,deg,3\n7,wind_direction,2024-03-15 14:00,90,deg,1\n",
        {},
    ),
}


@pytest.mark.parametrize(("text", "options"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_that_nobody_described_is_read(read, text, options):
    result = read(text, **options)
    assert result.times == ["2024-03-15 13:00", "2024-03-15 14:00"]
    assert (result.speeds, result.directions) == ([5, 6], [90, 90])
    assert " 0 dropped" in result.report
