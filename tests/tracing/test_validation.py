"""The extension refuses a tape that would read or write outside its slots."""

import numpy as np
import pytest

from apsides import _core

Op = _core.Op
# y' = y**2. The slots are y, the time, zero, one and the square.
SQUARE = (Op.square, 4, 0, 0, 2, 1.0)
SOUND = {
    "recurrence": _core.Recurrence.tape,
    "constants": [],
    "dim": 1,
    "parameters": 0,
    "slots": 5,
    "values": [SQUARE],
    "series": [SQUARE],
    "derivatives": [4],
    "events": [],
    "rules": [],
    "jacobian": [],
    "guards": [],
    "gradients": [],
    "tables": b"",
    "actions": [],
    "columns": 0,
    "surfaces": None,
    "verify_steps": True,
    "reads_time": False,
    "state_range": (0, np.inf),
}


def test_the_sound_tape_runs():
    assert _core.evaluate(_core.Program(**SOUND), np.array([[3.0, 0.0]])) == 9


@pytest.mark.parametrize("program", ["values", "series"])
@pytest.mark.parametrize("slot", [-1, 5, 2**31 - 1])
@pytest.mark.parametrize("field", [1, 2, 3, 4])
def test_each_operand_is_checked(program, field, slot):
    spoiled = (*SQUARE[:field], slot, *SQUARE[field + 1 :])
    with pytest.raises(ValueError, match="outside its slots"):
        _core.Program(**SOUND | {program: [spoiled]})


@pytest.mark.parametrize(
    "fault",
    [
        {"dim": 0},
        {"parameters": -1},
        {"slots": 3},
        {"slots": 2**30},
        {"values": [(Op.square, 0, 0, 0, 2, 1.0)]},
        {"values": [(Op(99), 4, 0, 0, 2, 1.0)]},
        {"values": [(Op.chain, 4, 0, 0, 2, 1.0)]},
        {"series": [(Op.sin, 4, 0, 0, 2, 1.0)]},
        {"derivatives": []},
        {"derivatives": [5]},
        {"derivatives": [4, 4]},
        {"events": [4]},
        {"events": [5], "rules": [(0, 0, 0, -1)]},
        {"events": [4], "rules": [(0, 0, 0, 0)]},
        {"values": [(Op.lookup, 4, 0, 0, 2, 0.0)]},
        {"values": [(Op.cell, 4, 0, 0, 2, 0.0)], "tables": np.array([2.0, 1.0]).tobytes()},
        {"gradients": [(0, 2, 4, False, 1.0)]},
        {"columns": 2},
        {"guards": [(_core.GuardKind.divisor, 5, 0, 1.0)]},
        {"jacobian": [(1, 0, 4, False, 1.0)]},
        {"jacobian": [(0, 0, 5, False, 1.0)]},
        {"recurrence": _core.Recurrence.rotating, "derivatives": []},
        {"recurrence": _core.Recurrence.nbody, "derivatives": [], "constants": [1, 1]},
    ],
)
def test_an_inconsistent_program_is_refused(fault):
    with pytest.raises(ValueError, match="cannot run this"):
        _core.Program(**SOUND | fault)
