"""What a ufunc does with any argument but a plain number or array.

Each argument keeps its container, but its numbers become radians, and NaN under a mask. So the
result is right even where two libraries meet and one drops what the other carries. A container
that calls the ufunc again on what it holds, as Dask and xarray do, comes back through here.
"""

from __future__ import annotations

import functools
import importlib
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .arguments import floats
from .neighbours import MEANINGS, SCALE, TIME, argument_of, converter
from .text import printable
from .traced import TracedArgumentError
from .wrappers import astropy_unit, is_a, is_na, is_pandas, mask_of, refuse_times, refuse_unit

_MASKED = "astropy.utils.masked"


def call(ufunc: np.ufunc, /, *arguments: Any, **options: Any) -> Any:
    """Any arguments after the inputs are outputs."""

    def compute(*inputs: Any) -> Any:
        values = (*inputs, *arguments[ufunc.nin :], *options.values())
        return _core.call_past_door(ufunc, values, tuple(options))

    try:
        return _through_door(compute, ufunc, arguments[: ufunc.nin])
    except TracedArgumentError as error:
        return compute(*map(error.culprit.gathered, arguments[: ufunc.nin]))


def outer(ufunc: np.ufunc, /, *arguments: Any, **options: Any) -> Any:
    """NumPy's own `outer` does not go by way of the ufunc's call."""
    compute = functools.partial(np.ufunc.outer, ufunc, **options)
    return _through_door(compute, ufunc, arguments)


def _through_door(compute: Callable[..., Any], ufunc: np.ufunc, given: tuple[Any, ...]) -> Any:
    units = MEANINGS[ufunc].results
    if SCALE in units and any(astropy_unit(x) is not None for x in given):
        given, unit = _without_units(ufunc, given)
        results = _through_door(compute, ufunc, given)
        labelled = [_with_unit(x, unit) for x in (results if ufunc.nout > 1 else [results])]
        return tuple(labelled) if ufunc.nout > 1 else labelled[0]
    inputs = [_passed(ufunc, place, value) for place, value in enumerate(given)]
    results = compute(*_fit_to_meet(ufunc, inputs))
    if any(_is_column(x) and x.unit is not None for x in given):
        for result, unit in zip(results if ufunc.nout > 1 else [results], units, strict=True):
            if _is_column(result):
                result.unit = unit or None
    return results


def _without_units(ufunc: np.ufunc, given: tuple[Any, ...]) -> tuple[tuple[Any, ...], Any]:
    """The arguments with their times in the unit of the first, and the unit of the scale."""
    values, kinds = list(given), MEANINGS[ufunc].arguments
    for place, value in enumerate(given):
        refuse_times(argument_of(ufunc, place)[0], value)
    units = dict(zip(kinds, map(astropy_unit, given), strict=True))
    clocks = {name: units[name] for name in kinds if kinds[name] == TIME}
    clock, error = next(iter(clocks.values())), sys.modules["astropy.units"].UnitTypeError
    if any(unit is not None for unit in clocks.values()) and not all(
        getattr(unit, "physical_type", None) == "time" for unit in clocks.values()
    ):
        listed = printable(
            ", ".join(f"{name} in {unit or 'none'}" for name, unit in clocks.items())
        )
        raise error(f"{ufunc.__name__} takes a unit of time on each time, or on none; got {listed}")
    for place, (name, unit) in enumerate(units.items()):
        if unit is not None:
            values[place] = _numbers(argument_of(ufunc, place)[0], given[place])
            if kinds[name] == TIME:
                values[place] = unit.to(clock, values[place])
            elif kinds[name] != SCALE:
                values[place] = converter(ufunc, place, unit)(values[place])
    return tuple(values), next(units[name] for name in kinds if kinds[name] == SCALE)


def _with_unit(result: Any, unit: Any) -> Any:
    """pandas and Dask can hold no unit, and keep the bare numbers."""
    if unit is None or not isinstance(result, np.ndarray | np.generic):
        return result
    quantity = sys.modules["astropy.units"].Quantity(np.asarray(result), unit, copy=False)
    return quantity if mask_of(result) is None else _masked(quantity, mask_of(result))


def _numbers(name: str, value: Any) -> Any:
    """Those of an array with an astropy unit, with NaN under any mask."""
    unitless, mask = np.asarray(value), mask_of(value)
    return floats(name, unitless if mask is None else np.ma.array(unitless, mask=mask))


def _fit_to_meet(ufunc: np.ufunc, inputs: list[Any]) -> list[Any]:
    """Where the containers of two libraries do not mix, the lesser gives way."""
    if all(type(x) in (float, np.ndarray) for x in inputs):
        return inputs
    has_xarray = any(is_a(x, "xarray", "DataArray", "Variable", "Dataset") for x in inputs)
    if has_xarray and any(is_a(x, "pandas", "Series", "DataFrame") for x in inputs):
        raise TypeError(
            f"{ufunc.__name__} cannot align the labels of pandas with those of xarray; "
            "convert one with .to_xarray()"
        )
    if has_xarray or any(is_a(x, "dask.array", "Array") for x in inputs):
        # astropy's masked arrays would compute the chunks, and Dask cannot always hash them.
        inputs = [
            np.ma.array(np.asarray(x), mask=x.mask) if mask_of(x) is not None else x for x in inputs
        ]
        return [floats("", x) if is_pandas(x) else x for x in inputs]
    if any(map(is_pandas, inputs)):  # which can hold neither a Quantity nor astropy's mask
        return [np.asarray(x) if _is_astropys(x) else x for x in inputs]
    if any(map(_is_astropys, inputs)):  # which would drop NumPy's mask
        inputs = [_masked(x, x.mask) if is_a(x, "numpy.ma", "MaskedArray") else x for x in inputs]
        return [np.asarray(x) if _is_column(x) else x for x in inputs]
    return inputs


def _passed(ufunc: np.ufunc, place: int, value: Any) -> Any:
    if type(value) is float:
        return value
    name, meaning = argument_of(ufunc, place)
    if type(value) in (np.ndarray, list):
        return floats(name, value)
    refuse_times(name, value)
    if isinstance(value, np.ndarray):
        return _subclass(ufunc, place, name, value)
    if meaning != SCALE or not is_a(value, "xarray", "DataArray", "Variable"):  # a may be in mas
        refuse_unit(name, value)
    if is_pandas(value):
        return _pandas(ufunc, place, name, value)
    if is_a(value, "xarray", "Dataset"):
        return value.assign({key: _passed(ufunc, place, item) for key, item in value.items()})
    if is_a(value, "xarray", "DataArray", "Variable"):
        value = value.copy(deep=False)  # the results would inherit its label
        value.attrs = {k: v for k, v in value.attrs.items() if k not in ("unit", "units")}
        return value
    if is_a(value, "dask.array", "Array"):
        # A wrong unit or type shows before any chunk is computed.
        kind = _passed(ufunc, place, sys.modules["dask.array.utils"].meta_from_array(value, 1))
        if value.dtype.kind == "O":
            return value.map_blocks(functools.partial(floats, name), meta=kind)
        return value
    if is_a(value, "pint", "Quantity"):
        return _passed(ufunc, place, value.magnitude)
    takes_over = any(hasattr(type(value), hook) for hook in ("__array_ufunc__", "__array_wrap__"))
    is_scalar = isinstance(value, np.generic) or is_na(value)
    return value if takes_over and not is_scalar else floats(name, value)


def _subclass(ufunc: np.ufunc, place: int, name: str, value: Any) -> Any:
    unit, mask = astropy_unit(value), mask_of(value)
    if unit is None or not hasattr(unit, "is_equivalent"):
        numbers = floats(name, value)
    else:
        numbers = np.asarray(converter(ufunc, place, unit)(_numbers(name, value)))
    if _is_column(value):
        column = value.copy(data=numbers if mask is None else np.ma.array(numbers, mask=mask))
        column.unit = None
        return column
    if is_a(value, "astropy.units", "Quantity"):
        numbers = sys.modules["astropy.units"].Quantity(
            numbers, argument_of(ufunc, place)[1], copy=False
        )
    if is_a(value, _MASKED, "Masked"):
        return _masked(numbers, mask)
    if is_a(value, "numpy.ma", "MaskedArray"):
        is_float = value.dtype == np.float64 and value is not np.ma.masked
        return np.ma.array(numbers, mask=mask, fill_value=value.fill_value if is_float else None)
    if unit is not None or mask is not None or hasattr(value, "units"):
        return numbers
    return value if value.dtype == np.float64 else numbers.view(type(value))


def _pandas(ufunc: np.ufunc, place: int, name: str, value: Any) -> Any:
    pandas = sys.modules["pandas"]
    if value.ndim == 2:
        if all(isinstance(kind, np.dtype) and kind == np.float64 for kind in value.dtypes):
            return value
        return pandas.DataFrame(floats(name, value), value.index, value.columns)
    if isinstance(value.dtype, pandas.SparseDtype):
        return value
    if isinstance(value.dtype, np.dtype) and value.dtype.kind != "O" and hasattr(value, "values"):
        if type(value.values) is np.ndarray and value.dtype == np.float64:
            return value
        numbers = np.asarray(_passed(ufunc, place, value.values))
    else:
        numbers = floats(name, value)
        if value.dtype.kind in "fiub":  # a nullable type stays one
            numbers = pandas.arrays.FloatingArray(numbers, np.array(pandas.isna(value)))
    if isinstance(value, pandas.Series):
        return pandas.Series(numbers, value.index, name=value.name)
    return pandas.Index(numbers, name=value.name) if isinstance(value, pandas.Index) else numbers


def _is_column(value: Any) -> bool:
    return is_a(value, "astropy.table.column", "BaseColumn")


def _is_astropys(value: Any) -> bool:
    return is_a(value, "astropy.units", "Quantity") or is_a(value, _MASKED, "Masked")


def _masked(numbers: Any, mask: Any) -> Any:
    plain = numbers if _is_astropys(numbers) else np.asarray(numbers)
    return importlib.import_module(_MASKED).Masked(plain, mask=mask)
