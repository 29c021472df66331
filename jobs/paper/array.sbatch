#!/bin/bash
#SBATCH --job-name=sgnpca-paper
#SBATCH --ntasks=1
#SBATCH --requeue
# The job that submit.sh sends. Its first argument is the array's size, or "draw"; the others are
# run.sh's. Finished runs are kept, so a task that is requeued goes on where it was.

set -euo pipefail
run=${SGNPCA_JOBS:?submit this job with submit.sh}/paper/run.sh
if [[ $1 == draw ]]; then
    exec "$run" "${@:2}" --draw
fi
exec "$run" "${@:2}" --workers "${SLURM_CPUS_PER_TASK:-1}" --share "$SLURM_ARRAY_TASK_ID/$1"
