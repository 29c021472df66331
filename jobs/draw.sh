#!/usr/bin/env bash
# Draws a model's variances and components. See --help.
set -euo pipefail
# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

run_python "$SGNPCA_JOBS/draw.py" "$@"
