"""Temperature, scattering rate and site lifetime of an atom that is imaged in an optical lattice or tweezer.

A scenario is a TOML file, a dict, a result to repeat, or keywords. Keywords also change the others::

    molasses.run("lattice.toml", cooling={"detuning": "-6 Gamma"})

The keys are those of the `molasses` program. Input that it would refuse raises a ValueError that names the key.
"""

from ._design import fit, optimize
from ._fit_result import Fit
from ._optimum import Optimum
from ._questions import check, force, frame, run, sweep
from ._result import Estimate, Frames, Result, Sweep

__all__ = [
    "Estimate",
    "Fit",
    "Frames",
    "Optimum",
    "Result",
    "Sweep",
    "check",
    "fit",
    "force",
    "frame",
    "optimize",
    "run",
    "sweep",
]


def __getattr__(name: str) -> str:
    if name != "__version__":
        raise AttributeError(f"module 'molasses' has no attribute {name!r}")
    from ._core import version

    return version
