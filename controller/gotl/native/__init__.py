"""The compiled libraries, which `hatch_build.py` puts in this folder."""

from pathlib import Path

FMU_WRAPPER = Path(__file__).with_name("libgotl_fmu.so")
KERNELS = Path(__file__).with_name("libgotl_kernels.so")
