"""A GPflow kernel in words."""

import numpy as np

from mogpcpd.kernels import BandLimited

# isort: split
from gpflow import kernels


def name_of(kernel: kernels.Kernel, *, parameters: bool = True) -> str:
    """As it would be typed, with the `parameters` that set its shape."""
    inner = [getattr(kernel, name) for name in ("base_kernel", "kernel") if hasattr(kernel, name)]
    inner += getattr(kernel, "kernels", ())
    parts = [name_of(part, parameters=parameters) for part in inner]
    if type(kernel) is kernels.Sum:
        return f"({' + '.join(parts)})"
    if type(kernel) is kernels.Product:
        return " * ".join(parts)
    if isinstance(kernel, BandLimited):
        return f"{type(kernel).__name__}({kernel.low:.4g}, {kernel.high:.4g})"
    if not parameters:
        return type(kernel).__name__
    for name in ("lengthscales", "period"):
        if (values := getattr(kernel, name, None)) is not None:
            numbers = ", ".join(f"{value:.4g}" for value in np.ravel(values))
            parts.append(f"{name}=[{numbers}]" if np.size(values) > 1 else f"{name}={numbers}")
    return f"{type(kernel).__name__}({', '.join(parts)})"
