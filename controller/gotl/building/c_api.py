"""Calls EnergyPlus's library. It needs only the standard library, so it also runs as a script."""

import ctypes
import os
import sys
from collections.abc import Sequence


def load(library: str) -> ctypes.CDLL:
    ctypes.CDLL("libstdc++.so.6")  # or EnergyPlus looks for it in the working directory
    api = ctypes.CDLL(library)
    api.stateNew.restype = ctypes.c_void_p
    api.energyPlusVersion.restype = ctypes.c_char_p
    return api


def run(library: str, arguments: Sequence[str]) -> int:
    """Run EnergyPlus with these command-line arguments, and return its exit status."""
    api = load(library)
    state = ctypes.c_void_p(api.stateNew())
    words = [b"energyplus", *map(os.fsencode, arguments)]
    try:
        api.setConsoleOutputState(state, 0)
        return api.energyplus(state, len(words), (ctypes.c_char_p * len(words))(*words))
    finally:
        api.stateDelete(state)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print(load(sys.argv[1]).energyPlusVersion().decode())
    else:
        sys.exit(run(sys.argv[1], sys.argv[2:]))
