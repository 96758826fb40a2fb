#!/bin/sh
# The app's install steps: a Python environment at PREFIX, with gotl and what its service needs.
# gotl comes from a ZIP of the project in this folder, or else from the `url` in config.yaml.
set -eu

if [ $# -ne 1 ]; then
    echo "Usage: $0 PREFIX" >&2
    exit 2
fi
prefix=$1
app=$(dirname "$0")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

url=$(sed -n 's/^url: *\([^ ]*\).*/\1/p' "$app/config.yaml" | tr -d "\"'\r")
set -- "$app"/*.zip
if [ $# -gt 1 ]; then
    echo "The app's folder has $# ZIP files. Keep only the newest one of gotl." >&2
    exit 2
elif [ -f "$1" ]; then
    python3 -m zipfile --extract "$1" "$scratch"
elif [ -n "$url" ]; then
    git clone --quiet --depth 1 -- "$url" "$scratch"
else
    echo "The app's folder does not hold gotl itself. Put a ZIP of the project beside config.yaml," \
        "or add the repository's address to that file, as 'url: ADDRESS'." >&2
    exit 2
fi
source=$scratch
[ -d "$source/controller/gotl" ] || source=$(echo "$scratch"/*/controller/..) # a download has a top folder
if [ ! -d "$source/controller/gotl" ]; then
    echo "The ZIP file or the repository does not hold gotl: it has no controller/gotl." >&2
    exit 2
fi

python3 -m venv "$prefix"
pip() { "$prefix/bin/python" -m pip --quiet --disable-pip-version-check --no-cache-dir "$@"; }
versions=$source/constraints.txt
pip install --constraint "$versions" pip # Debian's does not know --build-constraint
pip install --constraint "$versions" --only-binary :all: --requirement "$app/requirements.txt"
pip install --build-constraint "$versions" --no-deps "$source"
pip uninstall --yes pip setuptools

# A missing library should fail the build, and not the first plan.
"$prefix/bin/python" -I -c '
import daqp, piqp, uvicorn, gotl.native.kernels, gotl.service.app, gotl.service.supervised
print("Installed gotl", gotl.__version__)'
