"""Small instrument files, written for these tests in each format's layout."""

from zoneinfo import ZoneInfo

from tieback.drivers.files.format import Hints
from tieback.logger.exchange.importing.files import find_format
from tieback.reduce import geometric_factor_m

CG5_HEADER = """\
/\tCG-5 SURVEY
/\tInstrument S/N:\t777
/\tDate:          \t2021/ 6/ 3
/\tLONG:        \t102.6000000 E
/\tLAT:         \t18.0000000 N
/\tGMT DIFF.:   \t-7.0
/\tCG-5 OPTIONS
/\tTide Correction:    YES
/\tTerrain Corr.:       NO
"""
CG5_TITLE = "-ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----TIME----DEC.TIME+DATE"
CG5 = f"""{CG5_HEADER}Line\t   1.000N
/------LINE-----STATION----{CG5_TITLE}--TERRAIN---DATE
 1.0000000  10.0000000  25.1  2100.150 0.020  1.0  2.0 -1.10 0.050  60  0 08:00:00  44319.33280  0.0000  2021/06/03
 1.0000000  12.5000000  25.3  2101.000 0.000  1.0  2.0 -1.10 -0.020  60  0 08:30:00  44319.35360  0.0000  2021/06/03
"""  # noqa: E501
CG5_LAT_LONG = f"""{CG5_HEADER}/-------LAT--------LONG----{CG5_TITLE}--TERRAIN---DATE
/\tNote:   \tPillar 46.1 31.1
18.0100  102.6200  170.0  2100.150 0.020  1 2 -1.1 0.050 60 0 08:00:00 44319.33280 0.0 2021/06/03
/\tNote:   \t1003
18.0101  102.6200  170.0  2100.152 0.020  1 2 -1.1 0.050 60 0 08:02:00 44319.33420 0.0 2021/06/03
18.0500  102.6500  170.0  2104.000 0.020  1 2 -1.1 0.050 60 0 09:00:00 44319.37440 0.0 2021/06/03
"""
CG5_UNDATED = f"""{CG5_HEADER}/------LINE-----STATION----{CG5_TITLE}--TERRAIN
 0.000  10.000  0.00  2100.150 0.020  1.0  2.0 -1.10 0.050  60  0 23:50:00  7002.99147  0.000
 0.000  11.000  0.00  2100.250 0.020  1.0  2.0 -1.10 0.050  60  0 00:10:00  7003.00693  0.000
"""
CG3 = """\
SCINTREX V7.2       AUTOGRAV / Field Mode          R7.21
                                                   Ser No:    555.
Line:      1.  Grid:      0.   Job:      1.  Date: 04/02/03  Operator:       1.
GCAL.2:                      0.                 Deg.Lat.:                 -33.5
TEMPCO.:                -0.1200 mGal/mK         Deg.Long.:                 70.5
Drift const.:               0.30                GMT Difference:            4.hr
                        Date: 03/12/25          On-Line Tilt Corrected = "*"
Station  Grav.     SD.   Tilt x  Tilt y    Temp.    E.T.C.  Dur  # Rej     Time
     7. 3000.1000* 0.015     0.3    -1.6    -0.80  -0.040    100     0  23:55:00
     8. 3000.2000* 0.015     0.3    -1.6    -0.80            100     0  00:05:00
\x13"""
CG6 = """\
/\t\tCG-6 Survey
/\t\tInstrument Serial Number:\t000000000000042
/Station Date Time CorrGrav Line StdDev StdErr RawGrav X Y SensorTemp TideCorr TiltCorr TempCorr \
DriftCorr MeasurDur InstrHeight LatUser LonUser ElevUser LatGPS LonGPS ElevGPS \
Corrections[drift-temp-na-tide-tilt]
A1 2022-03-04 05:06:07 3000.5 1 0.02 0.003 3000.4 1 1 0 0.1 0 0 0 60 0.25 10 20 5 10.1 20.1 7 11011
A2 2022-03-04 05:16:07 3001.4 1 0.02 0.003 3001.4 1 1 0 0.1 0 0 0 60 0.00 10 20 5 -- -- -- 11001
"""
LYNX_HEADER = """\
/ CG-6 Gravity Survey
/ Meter: 042
/ Tidal Correction: Enabled
/ Ocean Load Correction: Disabled
"""
LYNX = (
    f"{LYNX_HEADER}/ Station: P1\n/ Column Headers:\n"
    + "".join(
        f"/ {name}\n"
        for name in (
            *("Year", "Month", "DayOfMonth", "Hour", "Minute", "Second", "MilliSec"),
            *("RawGravity(mGals)", "CorrGravity(mGals)", "TidalCorr(mGals)", "InstHeight(cm)"),
        )
    )
    + "2022  3  4  5  6  7 500 3000.0 3000.5 0.1 25\n/ Station: P2\n"
    + "2022  3  4  5 16  7   0 3001.0 3001.5 0.1 0\n"
)
LYNX_FILTERED = LYNX_HEADER + (
    "2022  3  4  5  6  7   0 Job P1   10.0 20.0 5.0 3000.5 0.003 0.02 1 1 0 "
    "0 0.1 0.002 0 0 10.1 20.1  1  9 0.8 7.0  60  0 0 -0.003\n"
)
BURRIS = """\
top ab B7 2020/01/13 10:00:00 2500.25 2550 0.3 -0.05 0 0 0.001 0.1 900 -25.5 28.25
toe B7 2020/01/13 10:20:00 2501.25 2550 1.3 -0.05 0 0 0.001 0 880 -25.6 28.25
"""
BURRIS_ANDROID = """\
Station ID,Observer ID,Serial Number,Date,Time,ObsG,Dial,Feedback Correction,Earthtide Correction
Old mill,AB,B-7,2020/01/13,10:00:00,0.25,2550,0.3,-0.05,0,0,0,0,900,-25.5,28.2,90,0.004,120,No notes.
Ford,AB,B-7,2020/01/13,10:20:00,1.25,2600,1.3,-0.05,0,0,0,0,880,-25.6,28.2,90,0.005,120,soft
"""  # noqa: E501
FEEDBACK = """\
Stat_ID,Meter,Date,Grav,TC_Grav,Tide,Lat,Long,Long_Level,Cross_Level,Temp,Volts,Counter,Height
hut,D9,03/04/2022T05:06:07,  -2.500,-2.530,0.030,-38.1,176.2,-6000,18000,49.0,11.9,0.000,0.000
"""

# Each of the rest holds a Wenner reading with a = 2 m of 5 ohm, which is 62.832 ohm m.
AMP = """\
Instrument ID:\tSAS1000\t123
Date & Time:\t04/03/2022 05:06:00
Rows header/data/topography:   8   2   0
Acquisition mode:\t2
Electrode layout:\t11\tFreeform
Co-ordinate type:\tXYZ:1

No.\tTime\tA(x)\tB(x)\tM(x)\tN(x)\tI(mA)\tVoltage(V)\tApp.R.(ohmm)\tError(%)
1\t7\t0.00\t6.00\t2.00\t4.00\t100\t0.500000\t62.832\t0.3
2\t9\t0.00\tinf\t2.00\t4.00\t100\t0.250000\t62.832\t0.3
"""
TERRAMETER_LS = """\
Project name: Dam
Task name: West
InstrumentSerial: LS1

Time|MeasID|DPID|A(x)|B(x)|M(x)|N(x)|Note|I(mA)|Uout(V)|U(V)|R(Ohm)|Var(%)|Rho-a(Ohm-m)|
2022-03-04 05:06:07|1|1|0|6|2|4||100|80|0.5|5|0.3|62.832|

Measurement log:
2022-03-04 05:00:00||0|Measuring Started
""".replace("|", "\t")
STG = """\
Advanced Geosciences, Inc. SuperSting R1 Resistivity meter. S/N: SS1 Type: 2D
Firmware version: 1 Survey period: 20220304 Records: 1
Unit: meter
 1,USER ,20220304,05:06:07, 5.0E+00, 3,100, 6.2832E+01,W ,0,0,0,6,0,0,2,0,0,4,0,0,Cmd=1,HV=100
"""
SYSCAL = """\
,El-array,Spa.1,Spa.2,Spa.3,Spa.4,Rho ,Dev., M  ,Sp  ,Vp  ,In  ,Date
,Wenner,0.00,6.00,2.00,4.00,62.83,0.3,0.00,1.0,500.000,100.000,3/14/2022 5:06:07 PM
,Wenner,2.00,8.00,4.00,6.00,0.00,0.0,0.00,1.0,0.000,0.000,3/14/2022 5:06:09 PM
"""
TX0 = """\
* Program * >GeoTest.EXE< version >3.12<
* Electrode [  1] x y z (m) =  0,000  0,000  0,000
* Electrode [  2] x y z (m) =  2,000  0,000  0,000
* Electrode [  3] x y z (m) =  4,000  0,000  0,000
* Electrode [  4] x y z (m) =  6,000  0,000  0,000
* Count = 1
  1   8,944
* Data *********
* num A B M N I U dU rho f n nAB Date Time U(Tx)
*  mA mV % Ohmm Hz - - yyyy.mm.dd hh:mm:ss V
  1 1 4 2 3 100,0 500,0 0,3 62,832 8,33 2 1 2022.03.04 05:06:07.50 17,6
"""
LUND = """\
West bank
0                              { first station coordinate }
2022-03-04 05:06:00   ver. 2.12
2                              { electrode take-out spacing }
1                              { no. of protocol files used }
WEN32 1
WEN32.ORG
2 1
0
2022-03-04 05:06:07   ver. 2.12
 0 6 2 4 5.00000E0 0.3 2 2
 0 1E38 2 4 2.50000E0 0.3 2 2
"""
RES2DINV = "West bank\n2.0\n1\n1\n1\n0\n3.0 2.0 62.832\n0\n0\n"
UNIFIED = "4# electrodes\n# x z\n0 0\n2 0\n4 0\n6 0\n1\n#C1 C2 P1 P2 U/mV I/mA err/%\n1 4 2 3 500 100 0.3\n"  # noqa: E501

EDI = """\
 >HEAD
 DATAID="North 1" LAT=-0:30:00
 LONG=+127:15:00
 ELEV=175
 EMPTY=1.0e+032
>INFO
 LAT=free text
>=MTSECT
>!****FREQUENCIES****!
>FREQ ORDER=DEC // 2
 10.0
 1.0D-01
>ZROT //2
 30 30
>ZXYR ROT=ZROT //2
 3.0E+00 1.0e+032
>ZXYI ROT=ZROT //2
 4.0E+00 1.0
>ZXY.VAR //2
 0.25 0.25
>RHOYX //2
 2.0 8.0
>PHSYX //2
 45 30
>END
"""
USF = """\
//USF: Universal Sounding Format
//SOUNDINGS: 2
//DUMMY: -999.
//END
/ARRAY: FIXED LOOP TEM
/SOUNDING_NAME: "A"
/LOOP_SIZE: 40, 60
/COIL_LOCATION: 0, 0
/VOLTAGE_UNITS: V/AMP
/COIL_SIZE: 100
/RAMP_TIME: 5E-6
/TX_TURNONTIME: -0.001
/END
INDEX, TIME, VOLTAGE ERROR_BAR, MASK
1, 1.0E-05, 2.0E-02 10, 0
2, 2.0E-05, -999. 10, 1
/END
/ARRAY: FIXED LOOP TEM
/SOUNDING_NAME: B
/LOOP_SIZE: 40
/COIL_LOCATION: 30, 0
/VOLTAGE_UNITS: V/AM2
/END
TIME, VOLTAGE
1.0E-05, 3.0E-06
"""

GRAVITY = [
    *(("cg5", text) for text in (CG5, CG5_LAT_LONG, CG5_UNDATED)),
    *(("cg6-lynx", text) for text in (LYNX, LYNX_FILTERED)),
    *(("burris", text) for text in (BURRIS, BURRIS_ANDROID)),
    ("cg3", CG3),
    ("cg6", CG6),
    ("lr-feedback", FEEDBACK),
]
RESISTIVITY = [
    ("abem-amp", AMP),
    ("abem-lund", LUND),
    ("abem-ls", TERRAMETER_LS),
    ("agi-stg", STG),
    ("syscal", SYSCAL),
    ("lippmann-tx0", TX0),
    ("res2dinv", RES2DINV),
    ("unified", UNIFIED),
]
SOUNDINGS = [("edi", EDI), ("usf", USF)]


def read_dump(data, format_name=None, **hints):
    """The first part of a file, whose format is told from its content unless it is named."""
    data = data.encode() if isinstance(data, str) else data
    zone = hints.pop("survey_zone", ZoneInfo("UTC"))
    hints = Hints("line", zone, 1e9, **{"geometric_factor_m": geometric_factor_m, **hints})
    first, *others = find_format(data, format_name).read(data, hints)
    first.readings = [one for part in (first, *others) for one in part.readings]
    return first
