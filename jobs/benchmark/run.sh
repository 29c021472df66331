#!/usr/bin/env bash
# Runs the benchmark of docs/speed.md. See --help.
set -euo pipefail
# shellcheck source=../common.sh
source "$(dirname "$(readlink -f "$0")")/../common.sh"

find_program
run_python "$SGNPCA_JOBS/benchmark/benchmark.py" --program "$SGNPCA_PROGRAM" "$@"
