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
    set -- --channel conda-forge python=3.13 pip
fi
if [ ! -d "$prefix/conda-meta" ]; then
    micromamba create --yes --quiet --prefix "$prefix" "$@"
fi
"$prefix/bin/python" -m pip install --quiet "$checkout[service,cluster]"

# A missing system library should fail the build, and not a user's first run.
"$prefix/bin/python" -I -c '
import daqp, distributed, gotl.native.kernels, gotl.service.app
print("Installed gotl", gotl.__version__)'
if [ "$(uname -m)" = x86_64 ]; then
    "$prefix/bin/python" -I -c '
import pyfmi
from gotl.building import engine
print("with PyFMI", pyfmi.__version__, "and EnergyPlus", engine.version())'
fi
