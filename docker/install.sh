#!/bin/sh
# The image's install steps: a conda-forge environment with PyFMI at PREFIX, and gotl in it.
# It needs micromamba on PATH.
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

if [ ! -d "$prefix/conda-meta" ]; then
    micromamba create --yes --quiet --prefix "$prefix" --file "$checkout/environment.yml"
fi
"$prefix/bin/python" -m pip install --quiet "$checkout[service,cluster]"

# A missing system library should fail the build, and not a user's first run.
"$prefix/bin/python" -I -c '
import distributed, pyfmi, gotl.service.app
from gotl.building import engine
print("Installed gotl", gotl.__version__, "with PyFMI", pyfmi.__version__, "and EnergyPlus", engine.version())'
