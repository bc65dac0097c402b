"""The settings that shape compiled code. docs/compiling.md describes them."""

import logging
import os

import numba

TRIED_NUMBA = "0.68"  # the release whose private parts `compiler` and `cache` are known to fit
STOCK_NUMBA = "WGBENCH_STOCK_NUMBA"

_NUMBAS_OWN = (
    "OPT",
    "CPU_NAME",
    "CPU_FEATURES",
    "ENABLE_AVX",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "DISABLE_INTEL_SVML",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
)


def _is_stock() -> bool:
    if setting := os.environ.get(STOCK_NUMBA):
        return setting.lower() not in ("0", "false", "no", "off")
    if numba.__version__.startswith(f"{TRIED_NUMBA}."):
        return False
    logging.getLogger("wgbench").warning(
        f"wgbench: Numba {numba.__version__} has not been tried, so the methods use plain "
        f"numba.njit and compile slowly: install numba=={TRIED_NUMBA}.*, or set {STOCK_NUMBA}=1"
    )
    return True


IS_STOCK = _is_stock()  # whether kernels are compiled by plain `numba.njit`


def code_generation() -> dict[str, str]:
    """The settings that bear on the speed of the machine code."""
    settings = {name.lower(): str(getattr(numba.config, name)) for name in _NUMBAS_OWN}
    return settings | {"stock_numba": "True"} if IS_STOCK else settings
