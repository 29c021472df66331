#!/bin/bash
# Sends the paper's experiments out as a SLURM array, and a job that draws them once it has ended.
#
#   submit.sh [--tasks N] [--time LIMIT] SETTING [OPTION OF run.sh]...
#
# N array tasks of one core each (100 by default) share the work, within LIMIT (02:00:00) each.
# The same command submits again whatever was cut short. Logs go to the current folder.

set -euo pipefail
# shellcheck source=../common.sh
source "$(dirname "$(readlink -f "$0")")/../common.sh"

tasks=100
limit=02:00:00
while [[ ${1:-} == --tasks || ${1:-} == --time ]]; do
    (($# > 1)) || misuse "$1 needs a value"
    if [[ $1 == --tasks ]]; then tasks=$2; else limit=$2; fi
    shift 2
done
if [[ " $* " =~ \ (-h|--help)\  ]]; then
    show_help
    exit
fi
[[ $tasks =~ ^[1-9][0-9]*$ ]] || misuse "--tasks must be a count of at least 1, not '$tasks'"
"$SGNPCA_JOBS/paper/run.sh" "$@" --check

job=$SGNPCA_JOBS/paper/array.sbatch
array=$(submit --parsable --time="$limit" --array="0-$((tasks - 1))" \
    --output=paper-%A-%a.log "$job" "$tasks" "$@")
array=${array%%;*}
drawing=$(submit --parsable --time="$limit" --dependency="afterany:$array" \
    --output=paper-%j.log "$job" draw "$@")
say "array $array computes, and job ${drawing%%;*} draws"
