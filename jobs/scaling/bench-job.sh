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
run=1 crashes=0
while ((run <= repeats)); do
    if "${launcher[@]}" "$SGNPCA_PROGRAM" bench --json "$@" >"$stem.partial"; then
        mv -- "$stem.partial" "$stem-run-$((run++)).json"
    else
        # The program's own refusals would only come again.
        status=$?
        ((status > 2 && ++crashes < SGNPCA_ATTEMPTS)) || exit "$status"
        say "run $run crashed with status $status, and is repeated"
    fi
done
