"""Whatever wraps an array, and whatever it meets, its unit and mask are honoured or refused."""

import collections
import itertools
from decimal import Decimal

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.coordinates import Angle
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal

import apsides as ap

# Each is an angle in radians or an eccentricity. What is under the mask is valid as neither.
X, GAP = np.array([0.25, 0.5, 0.75]), np.array([False, True, False])
HIDDEN, MISSING = np.where(GAP, -np.inf, X), np.where(GAP, np.nan, X)


def lazy(x):
    return da.from_array(x, chunks=2, asarray=False, name=False)


def of_unknown_size(x):
    return lazy(x)[lazy(np.ones(3, bool))]


def objects(items):
    array = np.empty(len(items), object)
    for i, item in enumerate(items):
        array[i] = item
    return array


WHOLE = {
    "array": X,
    "list": list(X),
    "deque": collections.deque(X),
    "longdouble": X.astype(np.longdouble),
    "longdoubles": list(X.astype(np.longdouble)),
    "decimals": objects([*map(Decimal, X)]),
    "Column": Column(X),
    "Series": pd.Series(X),
    "Index": pd.Index(X),
    "longdouble Series": pd.Series(X.astype(np.longdouble)),
    "xarray": xr.DataArray(X),
    "labelled xarray": xr.DataArray(X, attrs={"units": "1"}),
    "Dask": lazy(X),
    "Dask longdouble": lazy(X.astype(np.longdouble)),
    "Dask objects": lazy(X.astype(object)),
    "xarray Dask": xr.DataArray(lazy(X)),
}
GAPPED = {
    "ma": np.ma.array(HIDDEN, mask=GAP),
    "ma longdouble": np.ma.array(HIDDEN, mask=GAP, dtype=np.longdouble),
    "ma objects": np.ma.array([0.25, None, 0.75], mask=GAP),
    "ma items": [0.25, np.ma.masked, 0.75],
    "Masked": Masked(HIDDEN, GAP),
    "Masked items": objects(Masked(HIDDEN, GAP)),
    "MaskedColumn": MaskedColumn(HIDDEN, mask=GAP),
    "Float64": pd.Series(pd.arrays.FloatingArray(HIDDEN, GAP)),
    "Float64 array": pd.arrays.FloatingArray(HIDDEN, GAP),
    "NA item": [0.25, pd.NA, 0.75],
    "object Series": pd.Series([0.25, None, 0.75], dtype=object),
    "categories": pd.Series(MISSING, dtype="category"),
    "Dask ma": lazy(np.ma.array(HIDDEN, mask=GAP)),
    "Dask Masked": lazy(Masked(HIDDEN, GAP)),
    "Dask MaskedColumn": lazy(MaskedColumn(HIDDEN, mask=GAP)),
    "xarray Dask ma": xr.DataArray(lazy(np.ma.array(HIDDEN, mask=GAP))),
}


def with_unit(unit, factor):
    quantity, hidden = X * factor * unit, HIDDEN * factor
    whole = {
        "Quantity": quantity,
        "unit Column": Column(quantity),
        "Dask Quantity": lazy(quantity),
        "Dask Column": lazy(Column(quantity)),
        "xarray Quantity": xr.DataArray(quantity),
        "xarray Dask Quantity": xr.DataArray(lazy(quantity)),
    }
    if not isinstance(whole["xarray Quantity"].data, u.Quantity):  # an old xarray strips it
        del whole["xarray Quantity"]
    gapped = {
        "Masked Quantity": Masked(hidden * unit, GAP),
        "unit MaskedColumn": MaskedColumn(hidden, mask=GAP, unit=unit),
        "ma Quantity": np.ma.array(hidden * unit, mask=GAP),
        "ma Column": np.ma.array(Column(hidden, unit=unit), mask=GAP),
    }
    return whole, gapped


def cases(*pairs):
    return {
        name: (value, meaning)
        for pair in pairs
        for group, meaning in zip(pair, (X, MISSING), strict=True)
        for name, value in group.items()
    }


UNITLESS, DEGREES = cases((WHOLE, GAPPED)), cases(with_unit(u.deg, 180 / np.pi))
DEGREES["Angle"] = Angle(X * u.rad).to(u.hourangle), X
ANGLES, RATIOS = UNITLESS | DEGREES, UNITLESS | cases(with_unit(u.percent, 100))
FUNCTIONS = [
    lambda x: ap.Orbit.from_elements(1, a=1, e=0.1, inc=x).state,
    lambda x: ap.propagate([1, 0, 0, 0, 1, 0], x, 1),
    lambda x: ap.hohmann(x, 2, 1).dv,
    lambda x: ap.CR3BP(0.01).potential(x),
    lambda x: ap.CR3BP(0.01).potential([x, x]),
    lambda x: ap.lambert([1, 0, 0], [0, 1, 0], x, 1)[0],
]
UFUNCS = [ap.parabolic_anomaly, lambda x: ap.true_anomaly_sincos(x, 0.1)]


def numbers(result):
    """With no regard for a unit or a mask."""
    result = result.compute(scheduler="sync") if hasattr(result, "compute") else result
    is_nullable = str(result.dtype) == "Float64"
    return result.to_numpy(float, na_value=np.nan) if is_nullable else np.asarray(result)


@pytest.mark.parametrize("name", ANGLES)
def test_any_two_wrappers_meet_in_a_ufunc(name):
    mean, plain_mean = ANGLES[name]
    assert_allclose(numbers(ap.parabolic_anomaly(mean)), ap.parabolic_anomaly(plain_mean), 1e-15)
    # A third of the partners each, to keep the test short.
    for other, (e, plain_e) in list(RATIOS.items())[list(ANGLES).index(name) % 3 :: 3]:
        if {type(mean), type(e)} == {pd.Series, xr.DataArray}:
            with pytest.raises(TypeError, match="cannot align"):
                ap.true_anomaly(mean, e)
            continue
        found = [ap.true_anomaly(mean, e), ap.true_anomaly_sincos(mean, e)[1]]
        angle = ap.true_anomaly(plain_mean, plain_e)
        assert_allclose([*map(numbers, found)], [angle, np.cos(angle)], 1e-14, err_msg=other)
        if "Dask" in name + other:
            assert all(result.chunks for result in found), other


@pytest.mark.parametrize("name", UNITLESS)
def test_a_wrapper_gives_what_its_numbers_give(name):
    for function in FUNCTIONS:
        assert_array_equal(*map(function, UNITLESS[name]))


@pytest.mark.parametrize("name", DEGREES)
def test_a_unit_is_refused_however_deep(name):
    value = DEGREES[name][0]
    for function, given in itertools.product(FUNCTIONS, [value, [value], objects([value])]):
        with pytest.raises(TypeError, match=r"has the unit '(deg|hourangle)'"):
            function(given)
    with pytest.raises(TypeError, match=r"unit '(deg|hourangle)'"):
        numbers(ap.true_anomaly_sincos(1.0, value)[0])


@pytest.mark.parametrize("library", ["xarray", "pandas", "pint", "unyt"])
def test_other_units_are_refused_unless_they_are_radians(library):
    module = pytest.importorskip(library)

    def made(unit):
        if library in ("pint", "unyt"):
            return (module.Quantity if library == "pint" else module.unyt_array)(X, unit)
        labelled = xr.DataArray(X) if library == "xarray" else pd.Series(X)
        labelled.attrs["units"] = unit
        return labelled

    forms = [made("degree"), [made("degree")]]
    if library in ("pint", "unyt"):
        forms += [lazy(forms[0]), xr.DataArray(forms[0]), objects(forms[0])]
    for function, given in itertools.product(FUNCTIONS + UFUNCS, forms):
        with pytest.raises(TypeError, match="has the unit 'deg"):
            function(given)
    assert_array_equal(FUNCTIONS[0](made("rad")), FUNCTIONS[0](X))
    assert_array_equal(ap.true_anomaly(made("rad"), 0.1), ap.true_anomaly(X, 0.1))


def test_a_dataset_is_checked_variable_by_variable():
    data = xr.Dataset({"M": ("t", X, {"units": "rad"})})
    sine = ap.true_anomaly_sincos(data, 0.0)[0]["M"]
    assert_allclose(sine, np.sin(X), 1e-15)
    assert (sine.attrs, data["M"].attrs) == ({}, {"units": "rad"})
    with pytest.raises(TypeError, match="has the unit 'deg'"):
        ap.true_anomaly(data.assign(other=("t", X, {"units": "deg"})), 0.0)


DAYS = np.arange(3).astype("m8[D]")
TIMES = {
    "date": [DAYS + np.datetime64("2026"), Time([1, 2, 3], format="mjd", scale="tt")],
    "duration": [DAYS, TimeDelta([1, 2, 3], format="jd")],
}


@pytest.mark.parametrize("what", TIMES)
def test_dates_and_durations_are_not_numbers(what):
    array, astropys = TIMES[what]
    forms = [array, array[0], list(array), array.tolist(), objects([1.0, 2.0, array[0]])]
    forms += [
        lazy(array),
        np.ma.array(array, mask=GAP),
        pd.Series(array),
        xr.DataArray(array + np.timedelta64(0, "ns")),
    ]
    forms += [pd.Series(array)[0], astropys, list(astropys)]
    for function, given in itertools.product(FUNCTIONS + UFUNCS, forms):
        with pytest.raises(TypeError, match=f"got a {what}"):
            function(given)


def test_results_keep_their_containers():
    column = MaskedColumn([30, 60, 90], mask=GAP, unit="deg", name="M")
    angle, by_mean, _ = ap.true_anomaly_partials(column, 0.0)
    assert (type(angle), angle.unit, by_mean.unit, column.unit) == (
        MaskedColumn,
        u.rad,
        None,
        u.deg,
    )
    assert_array_equal(angle.mask, GAP)
    both = ap.true_anomaly(60 * u.deg, GAPPED["ma"])
    assert (both.unit, both.mask.tolist()) == (u.rad, GAP.tolist())
    assert_array_equal(ap.true_anomaly_sincos(GAPPED["Dask ma"], 0.1)[0].compute().mask, GAP)
    assert ap.true_anomaly(np.ma.masked, 0.1) is np.ma.masked
    assert ap.true_anomaly(GAPPED["Float64"], 0.1).dtype == "Float64"
    assert ap.true_anomaly(pd.Series(pd.arrays.SparseArray(X)), 0.1).dtype == "Sparse[float64]"
    assert isinstance(ap.true_anomaly(np.longdouble(1), 0.1), float)
    matrix = X[None].astype(np.longdouble).view(np.matrix)
    assert type(ap.true_anomaly(matrix, 0.1)) is np.matrix
    assert_array_equal(FUNCTIONS[2](matrix), FUNCTIONS[2](X[None]))


def test_a_nullable_frame():
    frame = pd.DataFrame({"x": MISSING, "y": 1, "z": X}, index=list("abc")).convert_dtypes()
    plain = np.transpose([MISSING, np.ones(3), X])
    assert_array_equal(FUNCTIONS[3](frame), FUNCTIONS[3](plain))
    sine = ap.true_anomaly_sincos(frame, 0.0)[0]
    assert (list(sine.index), list(sine.columns)) == (list("abc"), list("xyz"))
    assert_allclose(sine, np.sin(plain), 1e-15)


def test_dask_stays_lazy_whatever_its_chunks():
    def never(chunk):
        raise AssertionError("computed")

    for given in of_unknown_size(X), lazy(X * u.rad), lazy(X)[0]:
        unready = given.map_blocks(never, meta=given._meta)
        assert isinstance(ap.true_anomaly_partials(unready, 10 * u.percent)[2], da.Array)
    sine, cosine = da.compute(*ap.true_anomaly_sincos(of_unknown_size(X), 0.0))
    assert_allclose([sine, cosine], [np.sin(X), np.cos(X)], 1e-15)
    assert_array_equal(FUNCTIONS[0](of_unknown_size(X)), FUNCTIONS[0](X))
    assert_allclose(numbers(ap.true_anomaly_sincos(60 * u.deg, lazy(X)[0] * 0)[1]), 0.5, 1e-15)


def test_outputs_and_keywords_pass_the_door():
    first, second = np.zeros((2, 3))
    ap.true_anomaly(Column(X), 0.0, first, where=~GAP)
    ap.true_anomaly(list(X), 0.0, where=~GAP, out=second)
    assert_allclose([first, second], [X * ~GAP] * 2, 1e-15)


@pytest.mark.skipif(not hasattr(np.sin, "__dict__"), reason="NumPy's ufuncs take no attributes")
def test_outer_passes_the_door():
    table = ap.true_anomaly.outer(DEGREES["unit Column"][0], X)
    assert_allclose(table, ap.true_anomaly(X[:, None], X), 1e-14)
