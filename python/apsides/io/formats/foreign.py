"""Formats that are recognised only to say what to use instead."""

from __future__ import annotations

import re

MEAN_ELEMENTS = (
    "holds mean elements, which have meaning only in the SGP4 model; "
    "make states of them with the sgp4 package, and read those as a table or a CCSDS OEM"
)
OBSERVER_TABLE = (
    "this is a Horizons observer table, which holds places on the sky and no orbit; "
    "ask Horizons for a vector table or for osculating elements"
)
_REFUSALS = {
    rb"^1 [ \w]{5}[UCS ] .{55,62}\n\s*2 [ \w]{5} ": f"a two-line element set (TLE) {MEAN_ELEMENTS}",
    rb"CCSDS_OMM_VERS": f"a CCSDS OMM, like a TLE, {MEAN_ELEMENTS}",
    rb"^.{95,115} \d{8} +\d{1,3}\.\d{6} +\d{1,3}\.\d{6} +\d{1,3}\.\d{6} ": (
        "this is Lowell Observatory's astorb.dat, which is not read; "
        "use MPCORB.DAT or a Small-Body Database export"
    ),
    rb"^[^,\n]{1,80},(?:[ehpE]|f[|\w]{0,9}),[-+ \d./:|]{1,60},[-+ \d.:|]{1,60},": (
        "this is an XEphem database (.edb), which is not read; "
        "use MPCORB.DAT, CometEls.txt or a Small-Body Database export"
    ),
    rb"^.{15}[12]\d{3} [01]\d [0-3]\d\.\d[\d ]{5}[0-2]\d [0-5]\d ": (
        "these are observations in the MPC's 80 columns, not orbits; use MPCORB.DAT or CometEls.txt"
    ),
    rb"JPL/HORIZONS|JPL/DASTCOM|Horizons API|major-bodies match|Revised ?: ": (
        "this reply of Horizons has no table between $$SOE and $$EOE; "
        "ask for a vector table or for osculating elements, of one body"
    ),
    rb"\A\s{0,99}<(?i:!doctype html|html)": "this is a web page; save the file that it links to",
}


def refusal(head: bytes) -> str | None:
    return next((why for form, why in _REFUSALS.items() if re.search(form, head, re.M)), None)
