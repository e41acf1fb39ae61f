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
ALL = (ELEMENTS, STATES, PERIODIC, REPLY, ASTEROIDS, COMETS, VECTORS, OSCULATING)
