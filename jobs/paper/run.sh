#!/bin/bash
# Reproduces the paper's experiments on this machine; --help lists the options.
#
#   run.sh quick --data FOLDER

set -euo pipefail
# shellcheck source=../common.sh
source "$(dirname "$(readlink -f "$0")")/../common.sh"
find_program

# The Python package that belongs to the program: a checkout's, or else an installed prefix's.
packages=$SGNPCA_JOBS/../src/bindings/python
if [[ -d $packages ]]; then
    library=$(dirname "$(readlink -f "$SGNPCA_PROGRAM")")/libsgnpca.so
    [[ ! -e $library ]] || export SGNPCA_LIBRARY=${SGNPCA_LIBRARY:-$library}
else
    packages=$SGNPCA_JOBS/../python
fi
export PYTHONPATH=$SGNPCA_JOBS:$packages${PYTHONPATH:+:$PYTHONPATH}

# The cores go to separate runs, which is much faster than threads in matrices this small.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
run_python -m paper "$@"
