#!/bin/sh
# The image's install steps: a conda-forge environment at PREFIX, and gotl in it. On x86-64 it has
# PyFMI and EnergyPlus too. It needs micromamba on PATH.
set -eu

if [ $# -ne 1 ]; then
    echo "Usage: $0 PREFIX" >&2
    exit 2
fi
if ! command -v micromamba >/dev/null; then
    echo "$0: micromamba is not on PATH." >&2
    exit 2
fi
prefix=$(realpath -m "$1")
checkout=$(realpath "$(dirname "$0")/..")

if [ "$(uname -m)" = x86_64 ]; then
    set -- --file "$checkout/environment.yml"
else # conda-forge has no PyFMI for this processor
    set -- --channel conda-forge python=3.13 'pip>=25.3'
fi
if [ ! -d "$prefix/conda-meta" ]; then
    micromamba create --yes --quiet --prefix "$prefix" "$@"
fi
# PyFMI is compiled against conda-forge's NumPy and SciPy, so what conda installed keeps its version.
"$prefix/bin/python" -I - "$checkout/constraints.txt" >"$prefix/constraints.txt" <<'END'
import sys
from importlib.metadata import distributions

conda = [one for one in distributions() if (one.read_text("INSTALLER") or "").strip() == "conda"]
kept = {one.name.lower().replace("_", "-"): one.version for one in conda}
print(*(f"{name}=={version}" for name, version in kept.items()), sep="\n")
print(*(line for line in open(sys.argv[1]) if line.partition("==")[0] not in kept), sep="")
END
"$prefix/bin/python" -m pip install --quiet --constraint "$prefix/constraints.txt" \
    --build-constraint "$checkout/constraints.txt" "$checkout[service,cluster]"

# A missing system library should fail the build, and not a user's first run.
"$prefix/bin/python" -I -c '
import daqp, piqp, distributed, gotl.native.kernels, gotl.service.app
print("Installed gotl", gotl.__version__)'
if [ "$(uname -m)" = x86_64 ]; then
    "$prefix/bin/python" -I -c '
import pyfmi
from gotl.building import engine
print("with PyFMI", pyfmi.__version__, "and EnergyPlus", engine.version())'
fi
