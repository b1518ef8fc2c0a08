"""The usual words of field sheets, as `plain` leaves them.

They are English, Spanish, Portuguese, French, German and Indonesian. The lists only spare the user
questions: a word that is missing here is asked about.
"""

import re

from tieback.drivers.units import plain_words


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# As typed, since a station may well be called DO or ID.
DITTOS = _set(
    '" \'\' "" 〃 ” “ „ ″ ’’ ,, -"- -〃- -do- -Do- do do. Do Do. ditto Ditto DITTO dito Dito '
    "dto. idem Idem IDEM ídem Ídem íd. Íd. id. Id. sda s.d.a s.d.a. same Same desgl. dgl. ↓"
) | {
    phrase.replace("_", " ")
    for one in _set(
        "same_station same_point as_above mismo_punto misma_estación mesmo_ponto mesma_estação "
        "même_point même_station wie_oben gleicher_Punkt titik_sama"
    )
    for phrase in (one, one[0].upper() + one[1:])
}
DITTOS |= {
    gap.join((dash, mark, dash))
    for dash in ("-", "--", "–", "—")
    for mark in ("//", "''", ",,", "„", "”", '"', "〃", "do", "ii", "II")
    for gap in ("", " ")
}
DITTOS |= {
    form.format(spelt)
    for word in _set("idem ídem id íd ditto dito dto sda")
    for spelt in (word, word.title())
    for form in ("{}.", "-{}-", "- {} -", "({})")
}
REPEATS = _set(
    "repeat repeated rep rpt again reread repeticion repetida repetido repeticao repete repetition "
    "bis reprise wiederholung wdh nochmal ulang ulangan ulangi"
)
LINKS = _set("in en em dalam are is son sont sind sao es est ist adalah as")
PARTICLES = _set("of the de del du des da do dos das d di della der la el")
SHORT_FORMS = {
    **dict.fromkeys(("geogr", "geographic", "geographische", "geodetic"), ""),
    "instr": "instrument",
    "inst": "instrument",
    "ht": "height",
    "hgt": "height",
    "rdg": "reading",
    "lect": "lectura",
    "pkt": "punkt",
    "stn": "station",
    "sudl": "sudliche",
    "nordl": "nordliche",
    "ostl": "ostliche",
    "westl": "westliche",
}
FILLERS = LINKS | _set(
    "all the of and with given shown measured expressed recorded note notes nb unit units value "
    "values data station stations todas todos toutes tous alle semua seluruh la las el los le les "
    "l d de del des du da do das dos der die os y e et und dan estan estao nota notas remarque "
    "hinweis anmerkung catatan keterangan unidad unidades unidade unite unites einheit einheiten "
    "degrees grados graus degres grad derajat graduated marked "
    "abgelesen gemessen medidas medidos mesurees diukur "
    "satuan angaben angegeben expresadas expresados exprimees exprimes valores valeurs werte nilai"
)
# They may stand in any heading without changing what its figures mean.
IDLE = FILLERS | _set(
    "mean avg average raw obs observed field gps gnss dgps rtk no nr num number id name code "
    "approx optional medido medida mesure gemessen terukur promedio media moyenne mittel rata"
)
# After the name of these fields, they only say it again: T in nT, or scale divisions.
SYMBOLS = {"total_field": _set("t b"), "dial": _set("sd ud")}
# They head several columns, and only say what those have in common.
GROUPS = _set(
    "staff rod mira rambu electrode potential utm geographic geograficas wgs84 measurement"
)
TOTALS = re.compile(
    r"(sub|grand|gran)?(total(s|es|e)?|totaux|totais|sums?|suma(s|toria)?|soma(s|torio)?|sommes?|"
    r"summen?|gesamt(summe)?|jumlah|sigma|mean|average|avg|ave|promedios?|medias?|moyennes?|"
    r"mittel(wert)?|durchschnitt|ratarata|rerata|median[ae]?|min|max|(min|max|maks)im(um|o|a)|"
    r"count|check|stdev|stddev)"
)

ANGLE_WORDS = _set(
    "d g gg m deg degs degree degrees dd dec decimal decimales decimais decimaux dezimal desimal "
    "grado "
    "grados grau graus degre degres grad dezimalgrad derajat dms gms ddm dm min sec mm ss ddmm "
    "dddmm ddmmss mmss ddd dddd ddddd mmm mmmm wgs wgs84 84 epsg 4326 lat lon long "
    "minutes seconds minutos segundos"
)
MINUTES = _set("m mm min mins minute minutes minuto minutos minuten menit mnt ' ′ ’")
SECONDS = _set(
    "s ss sec secs second seconds seg segundos secondes sek sekunden detik dtk \" ″ ” 〃 ''"
)
PLANE_WORDS = _set("utm wgs wgs84 84 zone zona huso fuso x y e n east north este norte")
CLOCK_WORDS = re.compile(
    r"(utc|gmt|ut)\d*|z|zulu|local[e]?|lokal|ortszeit|setempat|lt|time|h|hrs?|hours?|24hr?|"
    r"ampm|decimal|dec|min|mins|minutes|sec|secs|seconds|[hms]+|[dmyajt]+|iso|8601|unix|epoch|\d\d?"
)

# Short names that mean one zone the world over, and its hours ahead of UTC.
ZONE_HOURS = {"WIB": 7, "WITA": 8, "WIT": 9, "ICT": 7, "EAT": 3, "CAT": 2, "WAT": 1, "BRT": -3}
ZONE_HOURS |= {"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "TU": 0}

SEA_LEVEL = (
    r"a?msl|asl|snmm?|dpl|(ue?)?nh?n|(?<=m)ue?m|ngf|ign69|navd(88)?|ngvd(29)?|ahd|a?od|odn|egm\d*|"
    r"ort[h]?ometri[a-z]+|geoid[a-z]*|(above)?(mean)?sealevel|(sobreel)?nivel(medio)?d(el|o)mar|"
    r"niveaudelamer|meeresspiegel|permukaanlaut"
)
ELLIPSOID = r"(above)?(the)?(wgs84)?ell?ipso[a-z]+|ell|hae|(altitudes?|alturas?)geometricas?"
# Positions on these lie up to some hundred metres from those on WGS 84.
OTHER_SYSTEMS = re.compile(
    r"\b(nad ?(19)?27|p?sad ?-?(19)?[56][69]|ed ?(19)?50|osgb ?(36)?|agd ?(66|84)|arc ?19[56]0|"
    r"indian ?19\d\d|pulkovo|bessel|clarke|hayford|everest|dhdn|ntf|gauss.?kr\w+|lambert|"
    r"state plane|c[oó]rrego alegre|campo inchauspe|tm-?3|epsg\W*\d+)\b",
    re.IGNORECASE,
)

_HEIGHTS = (
    "elevation ellipsoidal_height surface_elevation height_difference backsight foresight "
    "intermediate_sight altimeter"
)
# How a note names several columns at once, and the fields that it then means.
SUBJECTS = {
    word: _set(fields)
    for words, fields in {
        "height elevation altitude level cota altura elevacion elevaciones elevacao elevacoes "
        "altitud hauteur hohe hohen hoehe hohenangaben tinggi ketinggian elevasi": _HEIGHTS,
        "distance spacing length distancia espaciamiento abertura ecartement abstand abstande "
        "entfernung entfernungen jarak spasi tape": (
            "ab2 ab mn2 mn a k centre c1 c2 p1 p2 distance backsight_distance foresight_distance"
        ),
        "staff rod mira mire latte rambu": "backsight foresight intermediate_sight",
        "coordinate position coordenada coordonnee koordinate koordinat posicion posiciones": (
            "latitude longitude position easting northing"
        ),
        "reading lectura leitura lecture ablesung ablesungen messwerte bacaan pembacaan": (
            "dial gravity total_field base_total_field altimeter backsight foresight "
            "intermediate_sight resistance"
        ),
        "time clock watch reloj relogio montre uhr hora horario heure zeit uhrzeit waktu jam": (
            "time hour"
        ),
    }.items()
    for word in words.split()
}
# After one of those, these tell that its figures were changed.
SCALING = _set(
    "x times multiplied divided minus plus less above below relative include includes already not "
    "corrected was were fast slow ahead behind"
)
WEATHER = _set("weather tiempo clima tempo temps meteo wetter witterung cuaca")
CLOCKS = _set("clock watch reloj relogio montre horloge armbanduhr arloji")
# They tell who measured, and with what, and leave the figures as they are.
INNOCENT = IDLE | _set(
    "by from at on for to an a taken read made surveyed determined obtained checked typed entered "
    "booked written noted logged collected observer operator crew "
    "using used each every twice handheld hand held receiver map list book sheet survey "
    "por con desde para cada tomadas tomados obtenidas obtenidos leidas com pelo pela obtidas "
    "par avec au aux pour releves relevees prises von vom mit per aus durch fur bestimmt "
    "oleh dengan dari pada untuk diambil dibaca genggam portatil mano portable "
    "geographic geographiques geograficas geografis decimal decimales decimais decimaux desimal "
    "levelled leveled levelling leveling nivelacion nivellement nivelamento wenner schlumberger "
    "magnetic magnetometer gravity gravimeter proton total base rover line loop "
    "electrode electrodes spacing current potential apparent geometric factor"
)

# Words that hint at feet, in languages whose sentences are not read. They only raise a question.
FEET = _set(
    "imperial imperiales philadelphia piedi piede voet voeten fot fod stopy stopach jalkaa picioare"
)
OF_A_FOOT = re.compile(r"\bfoot (?=plate|path|bridge|hill|track|screw|of\b)", re.IGNORECASE)
NO_UNITS = {
    (before, foot)
    for foot, befores in {"foot": "the on by at", "kaki": "jalan di", "fuss": "zu am"}.items()
    for before in befores.split()
}
# With a number, one of these tells that the figures of a sheet are not those that were read.
ARITHMETIC = re.compile(
    r"\b(add(ed)?|subtract\w*|deduct\w*|taken? (off|away|from)|multipl[iy]\w*|divid\w+|"
    r"omit\w*|dropped|(sum|rest|som|subtra)(ar|ado|ados|aron|ir|ido)|ajout\w+|soustrai\w+|"
    r"retranch\w+|addier\w+|abge?z[oi]\w+|(di)?(tambah|kurangi?)(kan)?)\b"
)
OFFSET = re.compile(
    r"\b((reads?|reading|lee|lit|zeigt|membaca) \d+ (\w+ ){0,2}(high|low|mas|menos|plus|moins|"
    r"mehr|weniger|lebih)|\d+ (\w+ )?(too|zu|trop|demasiado|terlalu) )"
)
_DONE = (
    r"(already|removed|applied|corrected|included|ya|ja|deja|bereits|sudah|corr[ei]gi?[de]\w*|"
    r"aplicad\w+|appliqu\w+|korrigiert|(di|ter)koreksi)"
)
_TIDE = r"(tid(e|es|al)|mareas?|mares?|marees?|gezeiten\w*|pasut)"
_DIURNAL = r"(diurn\w+|igrf|tagesgang\w*|harian)"
# What a note may say of these fields that changes their meaning, though it names no unit.
CAVEATS = {
    _set(fields): re.compile(rf"\b({said})\b")
    for fields, said in {
        "latitude": "signs|signos|sinais|signes|vorzeichen|(minus|no) sign|unsigned|"
        r"(en|in) (grades|grads|gradians|gons?)|neugrad|meridien de paris",
        "elevation": r"arbitra\w+|assumed (datum|height|level|elevation)s?|"
        r"(not|non) metric|(antenn?a|antenne|pole) (height )?(is )?(not|no|non|nicht|includ\w+)|"
        r"stablange|(top of|at) (the )?(pole|antenna)|"
        r"willkurlich\w*|(local|lokal) (datum|height)s?",
        "gravity dial": f"{_TIDE} .*{_DONE}|{_DONE} .*{_TIDE}|potsdam[a-z]*|"
        r"(etc|tide( corr\w*)?) (on|yes)",
        "gravity": r"\d+ c?m (above|over|au dessus|sobre|acima|uber|ueber|di atas)",
        "dial": r"(tripode?|tripe|trepied|stativ) .*\d+ c?m",
        "total_field": f"{_DIURNAL} .*{_DONE}|{_DONE} .*{_DIURNAL}|fluxgate|"
        r"\w*[ck]ompon[ea]n\w*|composante",
        "backsight": r"inver[ts]\w*|upside down|soffit|ceiling|envers|renverse\w*|umgekehrt|"
        r"kopfuber|terbalik|dibalik",
    }.items()
}
# A remark that holds one of these takes its row back.
REJECTED = re.compile(
    r"\b(void(ed)?|cancel+\w+|reject\w+|discard\w*|disregard|ignore|delete|invalid\w*|wrong|misread|"
    r"(do not|don t|not to be|no|nao) us(e|ed|ar)|bad (reading|value)|an+ul[ae]\w*|descart\w+|"
    r"erro[nr]e\w+|errad[ao]|a (rejeter|ignorer|supprimer)|ne pas utiliser|fausse|ungultig|"
    r"verw[eo]rfen|gestrichen|fehlmessung|falsch|nicht verwenden|(di)?batal\w*|abaikan|"
    r"(jangan|tidak) di(pakai|gunakan)|salah baca)\b"
)
YES = _set("yes y ok good true si sim oui ja ya v x ✓") | {""}
NO = _set("no n bad false nao non nein tidak ✗") | {""}
ANOTHER_DAY = re.compile(
    r"\b((next|second|2nd|following) (day|morning)|day [2-9]|dia (siguiente|seguinte|[2-9])|"
    r"segundo dia|lendemain|jour [2-9]|(nachste|zweite)[rn] (tag|morgen)|tag [2-9]|"
    r"hari (kedua|berikutnya|ke ?[2-9])|\d\d? (de )?(jan|ene|fe[bv]r|mar[csz]|maret|a[pbv]r|"
    r"ma[yi]o?\b|mei|ju[nli]|augu|ag[ou]st|aout|sep?t[ei]e?m|o[ck]t[ou]|outu|nov[ei]|"
    r"d[ei][csz]i?em))"
)
# Arrays that have a, or AB and MN, but another geometric factor than the usual ones.
OTHER_ARRAYS = re.compile(
    r"\b(wenner (beta|gamma|lee)|(half|semi|medio|meio|demi|halb|setengah) ?(schlum|wenner)|twin|"
    r"(three|tri|3) (electrode|point)|(remote|infinity|infinit?o?|unendlich\w*|tak (ter)?hingga)\b)"
)
CORRECTED = _set(
    "corr corrected correction corregida corregido correccion correcao corrige corrigee korrektur "
    "koreksi terkoreksi"
)
NEGATIONS = _set("no not non nao nicht pas sin sem sans ohne belum tidak without")
COUNTERS = _set("no nr nro num n number numero nomor sn id")
# A heading with one of these may tell how to read another column.
QUALIFYING = re.compile(
    r"hem(is[fp]\w+)?|[qc]uadrante?|sign[oe]?|vorzeichen|units?|uom|unidad\w*|unite|einheit|"
    r"satuan|datum|crs|epsg|utm|antenna|antena|offset|factor|multiplier|scale|range|"
    r"systeme?|sistema?|used?|valid|reject(ed)?|excluded?|omit"
)
# A column so headed is worked out from the others, or is a record that changes no value.
HARMLESS = CORRECTED | _set(
    "serial row index item seq fid objectid order photo foto sp ps rab channel samples stack "
    "mean avg average promedio media moyenne mittel mittelwert rata rerata sum diff difference "
    "diferencia differenz selisih beda delta reduced drift deriva derive "
    "tide marea mare maree gezeiten pasut anomaly anomalia anomalie anomali bouguer faa cba sba "
    "free normal theoretical igrf diurnal residual terrain rise fall rl collimation hpc desnivel "
    "denivelee steigen fallen upper lower top bottom sd std stdev error err rms accuracy precision "
    "hdop pdop vdop sat sats satellites battery tilt tiltx tilty duration dur stacks humidity rh "
    "wet humedo umido basah ba bb humedad umidade humidite luftfeuchte kelembaban "
    "wind speed heading weather observer operator by initials observador operador beobachter "
    "operateur pengamat cuaca wetter meteo"
)


def height_datum(text: str) -> str | None:
    """
    >>> [height_datum(text) for text in ("Elev (m a.s.l.)", "Altura elipsoidal", "Elevation")]
    ['MSL', 'ellipsoid', None]
    """
    words = plain_words(text)
    runs = {"".join(words[at : at + size]) for at in range(len(words)) for size in range(1, 6)}
    for datum, spelt in (("ellipsoid", ELLIPSOID), ("MSL", SEA_LEVEL)):
        if any(re.fullmatch(f"(m|ft|heights?)?({spelt})(height)?", run) for run in runs):
            return datum
    return None
