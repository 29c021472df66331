#!/bin/bash
# Runs report.py, which explains itself with --help, on a Python that has its packages.

set -euo pipefail
# shellcheck source=../common.sh
source "$(dirname "$(readlink -f "$0")")/../common.sh"

run_python "$SGNPCA_JOBS/scaling/report.py" "$@"
