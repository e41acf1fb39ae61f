"""Celestial mechanics for NumPy: fast, and right on every orbit."""

import importlib
import os

# These two act on import: the ufuncs meet astropy and Dask, and the environment is read.
from . import kepler  # noqa: F401
from ._base import runtime  # noqa: F401

__version__ = "0.1.0"


def _public_names() -> dict[str, str]:
    """Each with its module, from the stub's lines `from module import name as name`."""
    with open(os.path.join(os.path.dirname(__file__), "__init__.pyi"), encoding="utf-8") as stub:
        imports = [line.split() for line in stub if line.startswith("from ")]
    return {name: module for _, module, _, name, _, _ in imports}


_MODULE_OF = _public_names()
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    """A name loads on first use, which keeps `import apsides` short."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'apsides' has no attribute {name!r}")
    if _MODULE_OF[name] == ".":
        return importlib.import_module(f".{name}", __name__)
    value = getattr(importlib.import_module(_MODULE_OF[name], __name__), name)
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
