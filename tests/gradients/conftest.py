"""JAX and PyTorch behind one face, imported only when a test runs."""

import importlib

import numpy as np
import pytest


@pytest.fixture(scope="session")
def jax():
    module = importlib.import_module("jax")
    module.config.update("jax_enable_x64", True)
    importlib.import_module("jax.test_util")
    importlib.import_module("apsides.jax")
    return module


@pytest.fixture(scope="session")
def torch():
    importlib.import_module("apsides.torch")
    return importlib.import_module("torch")


class Face:
    def __init__(self, name, module):
        self.name, self.ours = name, importlib.import_module(f"apsides.{name}")
        self.xp, self.transforms = (
            (module.numpy, module) if name == "jax" else (module, module.func)
        )
        self.compiled = module.jit if name == "jax" else lambda function: function

    def array(self, value, dtype=np.float64):
        return self.xp.asarray(np.array(value, dtype))

    def run(self, function, *arguments):
        result = self.compiled(function)(*map(self.array, arguments))
        return (
            np.array([np.asarray(x) for x in result])
            if type(result) is tuple
            else np.asarray(result)
        )

    def derivative(self, function, rows, *modes):
        """Of a function of one vector, at each row, by "jacfwd" or "jacrev" in turn."""
        for mode in modes:
            function = getattr(self.transforms, mode)(function)
        return self.run(self.transforms.vmap(function), rows)


@pytest.fixture(params=["jax", "torch"])
def face(request):
    return Face(request.param, request.getfixturevalue(request.param))
