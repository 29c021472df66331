#!/bin/bash
# One node count of a scaling study: bench-job.sh STEM REPEATS BENCH-OPTION...

#SBATCH --job-name=sgnpca-scaling
#SBATCH --exclusive

set -euo pipefail
# shellcheck source=../common.sh
source "${SGNPCA_JOBS:?submit this job with scaling/submit.sh}/common.sh"

stem=$1 repeats=$2
shift 2
prepare_job
rm -f -- "$stem"-run-*.json
trap 'rm -f -- "$stem.partial"' EXIT
for ((run = 1; run <= repeats; run++)); do
    "${launcher[@]}" "$SGNPCA_PROGRAM" bench --json "$@" >"$stem.partial"
    mv -- "$stem.partial" "$stem-run-$run.json"
done
