"""A small invented file of each kind, for the tests to damage and the fuzzer to start from."""

import json

ELEMENTS = """\
name,a,e,i,om,w,ma,epoch
one,2,0.5,10,20,30,40,2461000.5
two,3,0.25,11,21,31,41,2026-01-21
"""
STATES = """\
x,y,z,vx,vy,vz,gm,jd
1,0,0,0,0.017,0,3e-4,2461000.5
2,0,0,0,0.012,0,4e-4,2461001.5
"""
PERIODIC = """\
x,y,z,vx,vy,vz,period,mu,jacobi
0.8,0,0,0,0.125,0,2.75,0.0125,3.1
0.81,0,0,0,-0.25,0,3.5,0.0125,3.2
"""
REPLY = json.dumps(
    {
        "system": {"mass_ratio": "1.25e-02"},
        "count": "2",
        "fields": ["x", "y", "z", "vx", "vy", "vz", "jacobi", "period", "stability"],
        "data": [
            [" 0.8", "0", "0", "0", "0.125", "0", 3.1, " 2.75", 1],
            [" 0.81", "0", "0", "0", "-0.25", "0", 3.2, " 3.5", 7.5],
        ],
    }
)
ASTEROIDS = "".join(
    f"0000{n}   15.00  0.15 K2611  4{n}.00000   30.00000   20.00000   10.00000  0.{n}000000  "
    f"0.20000000   {n}.5000000{'':63}{f'({n}) Invented':<28}20260101\n"
    for n in (1, 2, 3)
)
COMETS = "".join(
    f"    CK26A0{n}0  2026 03  {n}.5000  {n}.250000  0.9{n}0000   30.0000   20.0000   10.0000  "
    f"20260101  10.0  4.0  {f'C/2026 A{n} (Invented)':<56}\n"
    for n in (1, 2, 3)
)
_HORIZONS = """\
Target body name: Invented
Center body name: Sun (10)
Keplerian GM    : 2.9E-04 au^3/d^2
Output units    : AU-D
"""
VECTORS = f"""{_HORIZONS}JDTDB, X, Y, Z, VX, VY, VZ,
$$SOE
2461000.5, 1.5, 0, 0, 0, 0.017, 0,
2461001.5, 2.5, 0, 0, 0, 0.012, 0,
$$EOE
"""
OSCULATING = f"""{_HORIZONS}JDTDB
$$SOE
2461000.5 = A.D. 2025-Nov-21 00:00:00.0000 TDB
 EC= 0.5 QR= 1.5 IN= 10
 OM= 20 W = 30 TA= 40
2461001.5 = A.D. 2025-Nov-22 00:00:00.0000 TDB
 EC= 0.25 QR= 2.5 IN= 11
 OM= 21 W = 31 TA= 170
$$EOE
"""
UNLABELLED = f"""{_HORIZONS}Comet physical (GM= km^3/s^2; RAD= km):
   M1=  5.5      M2=  n.a.     k1=  8.
Comet non-gravitational force model (AMRAT=m^2/kg;A1-A3=au/d^2;DT=days;R0=au):
   AMRAT=  0.   DT=  12.
   A1= 4.E-10  A2= -1.5E-10  A3= 0.
   ALN=  .111   NK=  4.6   NM=  2.15     NN=  5.09    R0=  2.8
JDTDB
   X     Y     Z
   VX    VY    VZ
$$SOE
2461000.5 = A.D. 2025-Nov-21 00:00:00.0000 TDB
  1.5 0 0
  0 0.017 0
2461001.5 = A.D. 2025-Nov-22 00:00:00.0000 TDB
  2.5 0 0
  0 0.012 0
$$EOE
"""
HORIZONS_REPLY = json.dumps({"signature": {"source": "NASA/JPL Horizons API"}, "result": VECTORS})

# The rest hold one orbit: a = 2, e = 0.5, angles of 10, 20, 30 and 40 degrees, at JD 2461000.5.
REDUNDANT = """\
full_name,e,a,q,ad,per_y,n,i,om,w,ma,tp,epoch,H,A2,GM
one,0.5000,2.0000000,1.00,3.0,2.83,0.3485,10,20,30,40.000,2460885.7,2025-11-21 TDB,15,1e-14,3
"""
SORCHA = """\
ObjID FORMAT a e inc node argPeri ma epochMJD_TDB
one KEP 2 0.5 10 20 30 40 61000
"""
ECSV = """\
# %ECSV 1.0
# ---
# datatype:
# - {name: name, datatype: string}
# - {name: a, unit: AU, datatype: float64, description: 'not in, unit: km'}
# - {name: e, datatype: float64}
# - {name: i, unit: arcmin, datatype: float64}
# - name: om
#   unit: deg
#   datatype: float64
# - {name: w, datatype: float64}
# - {name: ma, datatype: float64}
# - {name: epoch, datatype: float64}
# meta: !!omap
# - {frame: ecliptic}
name a e i om w ma epoch
"one" 2 0.5 600 20 30 40 2461000.5
"""
JPL_LIST = """\
 Num   Name              Epoch      a          e        i         w        Node        M         H    G   Ref
------ ----------------- ----- ---------- ---------- --------- --------- --------- ----------- ----- ---- ----------
     1 one               61000  2.0000000 0.50000000  10.00000  30.00000  20.00000  40.0000000 15.00 0.15 JPL 1
"""  # noqa: E501
JPL_COMETS = """\
Num  Name    Epoch      q           e        i         w        Node          Tp       Ref
---------- ------- ----------- ---------- --------- --------- --------- -------------- -----
  C/-43 X1 -694000  1.00000000 1.00000000  10.00000  30.00000  20.00000  -430525.50000 JPL 1
"""
OEF = """\
format  = 'OEF2.0'       ! file format
rectype = 'ML'
refsys  = ECLM J2000
END_OF_HEADER
one
! Keplerian elements
 KEP 2.0 0.5 10 20 30 40
 MJD 61000.0 TDT
 MAG 15.0 0.15
 LSP 1 2 7 2
 NGR 0.0 -2.5E-04
"""
OEF_EQUINOCTIAL = OEF.replace(
    "KEP 2.0 0.5 10 20 30 40",
    "EQU 2.0 0.383022221559489 0.321393804843270 0.029922885238508 0.082212451517732 90",
)
OEF_LINES = """\
format  = 'OEF2.0'
rectype = '1L'
elem    = 'KEP'
refsys  = ECLM J2000
END_OF_HEADER
'one'  61000.0  2.0 0.5 10 20 30 40 15.0 0.15 0
"""
_ELEMENTS = {"a": "2", "e": ".5", "i": "10", "om": "20", "w": "30", "ma": "40"}
SBDB_QUERY = json.dumps(
    {
        "signature": {"source": "NASA/JPL SBDB Query API"},
        "fields": ["full_name", *_ELEMENTS, "epoch", "H"],
        "data": [["  one", *_ELEMENTS.values(), "2461000.5", "15"]],
    }
)
SBDB_OBJECT = json.dumps(
    {
        "object": {"fullname": "one"},
        "orbit": {
            "epoch": "2461000.5",
            "elements": [{"name": name, "value": value} for name, value in _ELEMENTS.items()],
            "model_pars": [{"name": "A2", "value": "1e-14"}],
        },
        "phys_par": [{"name": "H", "value": "15"}, {"name": "GM", "value": "3"}],
    }
)
_MPC_ANGLES = {"e": 0.5, "i": 10, "Node": 20, "Peri": 30}
MPC_EXTENDED = json.dumps(
    [{"Principal_desig": "one", "Epoch": 2461000.5, "a": 2, "M": 40, "H": 15, **_MPC_ANGLES}]
)
MPC_COMETS = json.dumps(
    [
        {"Designation_and_name": "one", "Perihelion_dist": 1, "H": 9, "G": 4, **_MPC_ANGLES}
        | {"Year_of_perihelion": 2025, "Month_of_perihelion": 7, "Day_of_perihelion": 29.210831253}
        | {"Epoch_year": 2025, "Epoch_month": 11, "Epoch_day": 21}
    ]
)
MPC_SERVICE = json.dumps(
    [
        {"designation": "one", "packed_designation": "x", "name": None, "epoch_jd": "2461000.5"}
        | {"semimajor_axis": "2", "eccentricity": "0.5", "inclination": "10", "non_grav_a1": "2.5"}
        | {"ascending_node": "20", "argument_of_perihelion": "30", "mean_anomaly": "40"}
    ]
)
_MPC_ORB = {
    "COM": {
        "coefficient_names": ["q", "e", "i", "node", "argperi", "peri_time", "yarkovsky"],
        "coefficient_values": [1, 0.5, 10, 20, 30, 60885.210831253, -2.5e-4],
    },
    "epoch_data": {"epoch": 61000, "timeform": "MJD", "timesystem": "TDT"},
    "designation_data": {"unpacked_primary_provisional_designation": "one"},
    "magnitude_data": {"H": 15},
}
MPC_ORB = json.dumps([{"mpc_orb": [_MPC_ORB]}, 200])
_RECORD = {"name": "one", **_ELEMENTS, "epoch": 2461000.5}
RECORDS = json.dumps([_RECORD])
JSON_COLUMNS = json.dumps({heading: {"0": value} for heading, value in _RECORD.items()})

# A circle of 7,000 km about the Earth.
_META = """\
OBJECT_NAME = one
CENTER_NAME = EARTH
REF_FRAME = EME2000
TIME_SYSTEM = UTC
"""
OEM = f"""\
CCSDS_OEM_VERS = 2.0
META_START
{_META}META_STOP
COMMENT apsides ["H", 15]
2026-01-01T00:00:00 7000 0 0 0 7.546 0
2026-002T12:00:00Z 0 7000 0 -7.546 0 0 0 0 0
COVARIANCE_START
EPOCH = 2026-01-01T00:00:00
1.0
COVARIANCE_STOP
"""
_STATE = {"X": 7000, "Y": 0, "Z": 0, "X_DOT": 0, "Y_DOT": 7.546, "Z_DOT": 0}
OPM = f"CCSDS_OPM_VERS = 2.0\n{_META}EPOCH = 2026-01-01T00:00:00\n" + "".join(
    f"{keyword} = {value} [km{'/s' * ('DOT' in keyword)}]\n" for keyword, value in _STATE.items()
)
OEM_XML = (
    '<oem id="CCSDS_OEM_VERS" version="2.0"><metadata>'
    + "".join("<{0}>{1}</{0}>\n".format(*line.split(" = ")) for line in _META.splitlines())
    + "</metadata><stateVector><EPOCH>2026-01-01T00:00:00</EPOCH>"
    + "".join(f"<{keyword}>{value}</{keyword}>" for keyword, value in _STATE.items())
    + "</stateVector></oem>"
)
