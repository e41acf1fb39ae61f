"""Nothing public escapes the table."""

from fnmatch import fnmatchcase

import apsides as ap
from tests.test_public_api import lines_of

from .table import EXEMPT, LABELS, TABLE

PUBLIC = {line.partition("(")[0].removeprefix("ap.") for line in lines_of("ap", ap)}


def covered():
    for row in TABLE:
        kind = type(row.ordinary.value).__name__
        yield from (row.path, kind)
        yield from (f"{kind}.{str(key).partition('.')[0]}" for key in row.dimensions)


def test_every_public_name_has_a_row_or_a_reason():
    labels = {name for name in PUBLIC if "." in name and name.rpartition(".")[2] in LABELS}
    exempt = {name for name in PUBLIC for pattern in EXEMPT if fnmatchcase(name, pattern)}
    assert PUBLIC - set(covered()) - labels - exempt == set()


def test_no_row_or_exemption_is_stale():
    assert len({row.name for row in TABLE}) == len(TABLE)
    assert {row.path.removesuffix(".__call__") for row in TABLE} <= PUBLIC
    assert {name.rpartition(".")[2] for name in PUBLIC} >= LABELS
    for pattern in EXEMPT:
        assert any(fnmatchcase(name, pattern) for name in PUBLIC), pattern
