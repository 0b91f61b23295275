"""A GPflow kernel in words."""

import numpy as np
from gpflow import kernels

from mogpcpd.kernels import BandLimited


def name_of(kernel: kernels.Kernel) -> str:
    """As it would be typed, with the parameters that set its shape."""
    if type(kernel) is kernels.Sum:
        return f"({' + '.join(map(name_of, kernel.kernels))})"
    if type(kernel) is kernels.Product:
        return " * ".join(map(name_of, kernel.kernels))
    if isinstance(kernel, BandLimited):
        return f"{type(kernel).__name__}({kernel.low:g}, {kernel.high:g})"
    inner = [getattr(kernel, name, None) for name in ("base_kernel", "kernel")]
    parts = [name_of(part) for part in (*inner, *getattr(kernel, "kernels", ())) if part]
    for name in ("lengthscales", "period"):
        if (values := getattr(kernel, name, None)) is not None:
            numbers = ", ".join(f"{value:.4g}" for value in np.ravel(values))
            parts.append(f"{name}=[{numbers}]" if np.size(values) > 1 else f"{name}={numbers}")
    return f"{type(kernel).__name__}({', '.join(parts)})"
