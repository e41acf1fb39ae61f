"""A pandas DataFrame or an astropy Table, with whatever units and metadata it carries."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.dates import as_julian_date
from ..._base.time_scales import SCALES
from ..._base.wrappers import astropy_unit, is_a, mask_of
from ..column import Column, NumberColumn, TextColumn
from ..headings import spelling_of
from ..report import Report
from ..table import Table

_SETTING_KEYS = ("center", "frame", "time_scale")


def is_table(source: Any) -> bool:
    return is_a(source, "pandas", "DataFrame") or is_a(source, "astropy.table", "Table")


def table_of(source: Any) -> Table:
    """Its rows count as lines from 1."""
    report = Report(f"the {type(source).__name__}")
    if not len(source):
        raise report.error("there are no rows in it")
    if is_a(source, "pandas", "DataFrame"):
        columns, meta = _of_pandas(source), source.attrs
    else:
        columns, meta = [_of_astropy(name, source[name]) for name in source.colnames], source.meta
    table = Table(report, columns, np.arange(1, len(source) + 1))
    take_setting(table, meta)
    return table


def take_setting(table: Table, meta: Mapping[str, Any]) -> None:
    """Keys are spelled as headings are, or as in FITS. The plainest spelling wins."""
    for key in sorted(meta, key=_SETTING_KEYS.__contains__):
        if isinstance(key, str) and isinstance(value := meta[key], str):
            spelled = spelling_of("time_scale" if key.upper() == "TIMESYS" else key)
            if spelled and spelled.quantity in _SETTING_KEYS:
                setattr(table, spelled.quantity, value)


def _of_pandas(frame: Any) -> list[Column]:
    pairs = list(frame.items())
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name is not None or index.dtype.kind not in "iuf":
            pairs.append((name or ("date" if index.dtype.kind == "M" else "id"), index.to_series()))
        elif index.tolist() != list(range(len(index))):
            pairs.append(("Unnamed: 0", index.to_series()))
    units = frame.attrs.get("units")
    columns = []
    for label, series in pairs:
        # A second level of headings is a row of units.
        heading, *below = map(str, label if isinstance(label, tuple) else [label])
        unit = "".join(text for text in below[:1] if not text.startswith("Unnamed:"))
        if isinstance(units, Mapping) and units.get(heading) is not None:
            unit = str(units[heading])
        if hasattr(series.dtype, "units"):  # pint-pandas
            series, unit = series.pint.magnitude, f"{series.dtype.units:~}"
        columns.append(_of_series(heading.strip(), series, unit))
    return columns


def _of_series(heading: str, series: Any, unit: str) -> Column:
    kind = series.dtype.kind
    if kind == "M":
        return NumberColumn(heading, as_julian_date(series), f"JD {unit}", roundings=0.0)
    if kind == "m":
        return NumberColumn(heading, series.to_numpy() / np.timedelta64(1, "D"), "day")
    if kind in "fiu":
        is_plain = isinstance(series.dtype, np.dtype)
        values = series.to_numpy() if is_plain else series.to_numpy(float, na_value=np.nan)
        return NumberColumn(heading, values, unit)
    return _of_objects(heading, series.tolist(), series.isna().tolist(), unit)


def _of_astropy(heading: str, column: Any) -> Column:
    if is_a(column, "astropy.time", "Time"):
        scale = column.scale if column.scale in SCALES else "tt"
        dates = as_julian_date(column, scale=scale)
        return NumberColumn(heading, dates, f"JD {scale}", roundings=0.0)
    unit, mask = str(astropy_unit(column) or ""), mask_of(column)
    values = np.asarray(getattr(column, "unmasked", column))
    if values.ndim != 1:
        return TextColumn.of(heading, map(str, values))
    gaps = np.broadcast_to(False if mask is None else mask, len(values))
    if values.dtype.kind in "fiu":
        return NumberColumn(heading, np.where(gaps, np.nan, values) if gaps.any() else values, unit)
    cells = values.astype(str).tolist() if values.dtype.kind == "M" else values.tolist()
    return _of_objects(heading, cells, gaps.tolist(), unit)


def _with_scale(time: Any) -> str:
    """The text of a Time leaves out its scale."""
    scale = time.scale if time.scale in SCALES else "tt"
    return f"JD {as_julian_date(time, scale=scale)} {scale.upper()}"


def _of_objects(heading: str, cells: list[Any], gaps: list[bool], unit: str) -> Column:
    first = next((cell for cell, gap in zip(cells, gaps, strict=True) if not gap), None)
    if isinstance(first, datetime.date):  # Gregorian throughout, unlike the text of a file
        unit = f"ISO {unit}"
    elif is_a(first, "astropy.time", "Time"):
        cells = [_with_scale(c) if is_a(c, "astropy.time", "Time") else c for c in cells]
    texts = (c.decode(errors="replace") if isinstance(c, bytes) else str(c) for c in cells)
    return TextColumn.of(
        heading, ("" if gap else t for t, gap in zip(texts, gaps, strict=True)), unit
    )
