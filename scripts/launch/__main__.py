"""`python -m scripts.launch MODULE ...` runs a job's module, with a quicker start.

Most jobs take less time than importing SciPy does, and a run has hundreds of them.
"""

import atexit
import gc
import runpy
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec


def _defer(name: str) -> None:
    """Let a submodule load when it is first used, rather than when it is first named."""
    spec = find_spec(name)
    if spec and spec.loader and name not in sys.modules:
        spec.loader = LazyLoader(spec.loader)
        sys.modules[name] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, short = name.rpartition(".")
        setattr(sys.modules[package], short, module)


if __name__ == "__main__":
    # Imports leave next to no garbage, and neither does the exit. `job.run` collects in between.
    gc.disable()
    atexit.register(gc.freeze)
    # SciPy copies every name in NumPy, which would load its Fortran parser and its test tools.
    _defer("numpy.f2py")
    _defer("numpy.testing")
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
