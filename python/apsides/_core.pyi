import enum
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def supported_targets() -> list[str]: ...
def cap_target(name: str, /) -> None: ...
def active_target() -> str: ...
def set_thread_count(count: int, /) -> None: ...
def thread_count() -> int: ...
def make_ufunc(kernel: str, doc: str, /) -> np.ufunc: ...

# `arrays` holds the inputs, then the outputs. The last axis of each holds its columns, and the
# others broadcast to `shape`. Gives (kind, count, first row) for each kind of fault met.
def run_rows(
    name: str, shape: Sequence[int], arrays: Sequence[_Floats]
) -> list[tuple[int, int, int]]: ...

# See cpp/include/apsides/tracing/tape.hpp, which also lists the functions among the operations.
class Op(enum.Enum):
    linear = 0
    scaled = 1
    product = 2
    square = 3
    quotient = 4
    power = 5
    chain = 6

class Recurrence(enum.Enum):
    tape = 0
    rotating = 1
    nbody = 2

_Instruction = tuple[Op, int, int, int, int, float]

class Program:
    def __init__(
        self,
        *,
        recurrence: Recurrence,
        constants: Sequence[float],
        dim: int,
        parameters: int,
        slots: int,
        values: Sequence[_Instruction],
        series: Sequence[_Instruction],
        derivatives: Sequence[int],
        events: Sequence[int],
        rules: Sequence[tuple[int, bool]],
        jacobian: Sequence[tuple[int, int, int, bool, float]],
        verify_steps: bool,
        state_range: tuple[float, float],
    ) -> None: ...

# `start` and `end_time` broadcast. The next three are contiguous, and hold one row or every row.
# Gives the final states and times, the statuses, steps and stopping events, the samples, the
# transition matrices, each event's hits (rows, and times with states), and the steps' records.
# Now and then it gives `on_poll` the trajectories done and the bytes recorded.
def integrate(
    program: Program,
    shape: Sequence[int],
    state_shape: Sequence[int],
    start: _Floats,
    end_time: _Floats,
    start_time: _Floats,
    parameters: _Floats,
    sample_times: _Floats,
    tolerance: float,
    max_steps: float,
    transition: bool,
    dense: bool,
    on_poll: Callable[[float, int], None],
    /,
) -> tuple[
    _Floats,
    _Floats,
    NDArray[np.int8],
    NDArray[np.int64],
    NDArray[np.int32],
    _Floats,
    _Floats,
    list[tuple[NDArray[np.int64], _Floats]],
    _Floats | None,
]: ...

# Each row of `inputs` is a state, a time and the parameters. Gives the derivatives.
def evaluate(program: Program, inputs: _Floats, /) -> _Floats: ...

# For each t, the state from the `count` records that begin at `first`; NaN where count is zero.
def interpolate(
    records: _Floats, dim: int, first: NDArray[np.int64], count: NDArray[np.int64], t: _Floats, /
) -> _Floats: ...
