"""Pins the public names and signatures. A line may be added or widened, but never taken away."""

import inspect
import re
from pathlib import Path

import apsides as ap

from .support import run_python

PINNED = Path(__file__).with_name("public_api.txt")


def signature(function):
    found = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(inspect.Signature(plain))


def lines_of(name, value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield name + signature(value)
    elif inspect.isclass(value):
        ours = [base for base in value.__mro__ if base.__module__.startswith("apsides")]
        made_here = any("__init__" in vars(base) for base in ours)
        yield name + (signature(value.__init__) if made_here else "")
        members = {key for base in ours for key in (*vars(base), *inspect.get_annotations(base))}
        for key in sorted(members | set(getattr(value, "__members__", ()))):
            if not key.startswith("_"):
                yield from lines_of(f"{name}.{key}", getattr(value, key, None))
    elif inspect.ismodule(value):
        for key in sorted(value.__all__):
            yield from lines_of(f"{name}.{key}", getattr(value, key))
    else:
        yield name


def test_the_public_interface_is_the_pinned_one():
    """tests/gradients holds the lines of the two optional modules."""
    lines = PINNED.read_text().splitlines()
    assert list(lines_of("ap", ap)) == [line for line in lines if line.startswith("ap.")]


def test_the_reference_lists_every_name():
    page = (PINNED.parent.parent / "docs/api.md").read_text(encoding="utf-8")
    assert set(ap.__all__) <= set(re.findall(r"`(\w+)`", page))


def test_importing_loads_only_the_ufuncs_and_any_name_may_be_used_first():
    code = """
import sys
ours = lambda: {name for name in sys.modules if name.startswith("apsides.")}
first = ours()
heavy = {"scipy", "erfa", "tqdm", "matplotlib", "jax", "torch", "apsides.integrator"}
assert not heavy & set(sys.modules)
for name in {*ap._MODULE_OF.values(), ".events", ".plot"} - {"."}:
    for module in ours() - first:
        del sys.modules[module]
    __import__(f"apsides{name}")
"""
    result = run_python(code)
    assert result.returncode == 0, result.stderr
