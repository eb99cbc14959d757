"""The words of column names, in lower case and without accents. Each entry is a pattern."""

import re


def _words(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns.split()))


# A word takes the first kind that it fits.
KINDS = {
    "gust": _words(
        r"""\w*gust(s|speed|ing)? gst fx[iy]? (wind|spitzen)?boe?e?n? \w*spitze rafales?
        r[aá]fagas? rachas? rajadas? raffic(a|he) \w*stoo?t(en)? vindkast\w* byvind\w* vindby\w*
        \w*puusk\w* poryw\w* naraz\w* порыв\w* \w*(瞬間|阵风|极大|순간)\w*"""
    ),
    "direction": _words(
        r"""\w*direction w?dir winddir wd wddir drct dd ddd vane \w*richtung \w*richting
        direccion direc?cao direzione \w*riktning\w* \w*retning\w* \w*suun(ta|nan|d) kierunek
        smj?er \w*irany yonu directia vindatt kryptis virziens arah направлени\w напрям\w*
        διευθυνση \w*(风向|風向|풍향)\w*"""
    ),
    "speed": _words(
        r"""(\w*wind|avg|mean)?speed (wd?)?spd windspd? ws wsp wdsp ff anem(o|ometer)? vel velocity
        \w*geschw\w* \w*snelheid vitesse velocidade? velocita \w*hastighe\w* vindstyrk\w* \w*nopeus
        predkosc rychlost \w*sebesseg h[iı]z[iı] скорость \w*(风速|風速|풍속)\w*"""
    ),
    "wind": _words(r"wind wnd vent viento vento (middel)?vind wiatru? tuul(i|en) vetr[ua] ветра?"),
    "max": _words(r"max\w{0,5} peak high(est)? hi макс\w* 最大"),
    "mean": _words(
        r"""avg ave average[d]? mean mittel\w* mittlere moy moyen(ne)? medi[ao] gem gemiddelde?
        medel middel srednia средняя hourly sustained wvc wvt horizontal horaria keskiarvo"""
    ),
    # Not the wind itself: a statistic or flag of it, something else that moves, other weather.
    "other": _words(
        r"""std\w* sd dev deviation sigma sig variance dispersion min minim\w+ low flag\w* quality
        qc qn status count samples ti turbulence shear chill run vertical component[s]? zonal
        meridional rotor gen generator shaft rpm yaw relative wave swell current sound forecast
        \w*temperat\w+ temp tmp dew \w*humid\w* rh \w*feuchte \w*pressure pres press \w*druck
        rain\w* precip\w* power kw mw kwh energy leistung volt\w* batt\w* radiation solar price
        hpa mbar kvalit\w* qualit(at|e|a|y)\w* kwaliteit calidad qualidade laatu jakosc
        качеств\w* 品質\w* 均質\w* qartod"""
    ),
    "station": _words(
        r"""stations? stn stid site turbine wtg tower mast buoy location estacion estacao stazione
        stacj[ai] stanice stasjon \w*asema standort anlage wea poste eolienne aerogenerador
        станци[яи] 站点 站号 地点 지점 station(sid|id|name|sname|snummer|code) siteid turbineid"""
    ),
    "latitude": _words(r"lat latitud\w* breite\w* breedte\w* широта 緯度 纬度"),
    "longitude": _words(r"lon long lng longitud\w* l(a|ae)nge\w* lengte\w* долгота 経度 经度"),
    "year": _words(r"years? yy yyyy yr jahr jaar annee an ano anno ar vuosi rok год 年"),
    "month": _words(
        r"month mm mo mon monat maand mois mes mese manad kuukausi kk miesiac месяц 月"
    ),
    "day": _words(r"day dy tag dag jour dia giorno paiva pv dzien день 日"),
    "ordinal": _words(r"doy jday julian yday"),
    "hour": _words(r"hours? hh hr he hhmm stunde uur heure hora ora timme tunti godzina час 時"),
    "minute": _words(r"minutes? mn mi minuto minuut minut минута 分"),
    "time": _words(
        r"""time date datetime timestamp ts dt epoch unix valid datum \w*zeit zeit\w+ tijd\w* fecha
        data tid\w* aika klo czas horodat\w+ время дата 时间 日時"""
    ),
    "zone": _words(r"tz timezone zeitzone aikavyohyke"),
    "unit": _words(r"units? uom einheit unite unidad eenheid"),
    "filler": _words(
        r"""of at the in de du del der do da della a di smp value obs observed from deg degrees?
        degres grad[eo]?s?"""
    ),
}
# What else has a speed and a direction. Beside the word "wind" these are parts of a name.
MOVING = _words(
    r"""ship vessel boat vehicle aircraft train gps ground sog cog stw heading course water
    tid(e|al) drift stream flow cloud fan pump motor blade tip schiff\w* navire barco"""
)
# Short names of other weather, in reanalyses and archives. A station is hardly ever called so.
WEATHER = _words(
    r"""d2m t\d+m t ta tt td ts tx tn tg tm tair tdew tas sst skt dwpt dewp u ur hr hu hum rhum
    q qv\w* p pa pp ps sp slp m?slp? qff qfe qnh baro tp rr prcp ppt sd snow tcc vis ghi dni dhi
    ssrd? swdown glo rad par uv pm\d+ no2? nox o3 so2 co2?"""
)
FLAG = _words(
    r"""flags? q qc qa qf qn qartod qcode quality\w* valid(ity)? status error kvalit\w*
    qualit(at|e|a)\w* kwaliteit calidad qualidade laatu jakosc качеств\w* 品質\w*"""
)
START = _words(r"start\w* begin\w* from von debut inicio inizio van fran")
END = _words(r"end ending ende to bis fin fim fine tot till he")
# What tells apart the instruments of one site, as opposed to sites.
SENSOR = _words(
    r"""m ft ch channel sensor top hub upper lower north south east west left right primary backup
    secondary raw corrected adjusted filtered est estimated scalar vector sonic cup lidar nacelle
    measured model(led)? hoehe hohe true apparent set inst instant(aneous)? spot last"""
)
# What may stand beside a turbine's name in that of its direction or gust.
QUALIFIER = _words(r"amb ambient abs absolute true")
IDENTIFIER = _words(
    r"id code no nr num number nummer numero codigo kod numer wmo icao identifier key"
)
NAME = _words(r"name naam nom nombre nome namn navn nazwa название")
PARAMETER = _words(r"param\w* variable element\w* quantity measure(ment)? metric signal tag")
# Other words for a place of measurement. Unlike those above, they need the rows to bear them out.
PLACE = _words(
    r"""\w*station(en|s)? sta stat stacj\w* estacio \w*stasjon\w* \w*stelle \w*stoð\w* allomas
    istasyon statia postaja stanica jaam stotis stacija σταθμος станц\w* stasiun tram ort lieu
    lugar localita plaats locatie sted plats paikka \w*paikka mesto place airport
    aerodrome icao wmo indicativo idema device logger node 観測所\w* 地点\w* 測站\w* 站名
    台站\w* 지점\w* 관측소\w*"""
)
VALUE = _words(r"value wert valeur valor valore waarde reading")
POWER = _words(
    r"""(active?|real|wind)?power(kw|mw)? pwr pow patv (wirk)?leistung puissance potencia potenza
    vermogen effekt moc teho мощность \w*(功率|出力)"""
)
ACTIVE = _words(
    r"act activ[aeo]? attiva ativa real czynna активная activepower\w* patv wirk\w+ 有功\w*"
)
# What may stand beside "power" in the name of a turbine's own output.
OF_OUTPUT = _words(
    r"""grid grd net total turbine wtg wtc wtur wec wea wind gen generator generated generation prod
    produced production output out electric(al)? actual measured lv scada"""
)
# Other kinds of power, what the turbine should or could give, statistics, and a logger's supply.
NOT_OUTPUT = _words(
    r"""react\w* reattiva reativa blind\w* apparent\w* aparente schein\w* [km]?var? [km]?wh energy
    factor cos\w* set setpoint sp soll\w* consigne ref reference demand\w* target command cmd
    limit\w* curtail\w* derat\w* theor\w* teoric\w* potential possible psble avail\w* expected
    estimated est predicted forecast curve rated nominal\w* capacity installed loss(es)? lost
    min minim\w+ low std\w* sd dev deviation sigma variance count\w* status flag\w* quality
    batt\w* solar pv panel supply logger aux\w* heat\w* consum\w* volt\w* v vdc dbm? signal
    density law \w*(无功|無効|视在|理论)\w*"""
)
# A turbine's vane measures from its nacelle's heading, not from north.
RELATIVE = _words(r"rel relativ\w* err error misalign\w* offset diff\w* delta")
NACELLE = _words(r"nac nacelle\w* yaw\w* gondel\w* gondola ndir")
