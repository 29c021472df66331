#!/bin/bash
# Submits a fit that checkpoints before its time limit, requeues itself and resumes until it is done.
#
#   submit-fit.sh [SBATCH OPTION]... -- INPUT... -p P -o MODEL [FIT OPTION]...
#   submit-fit.sh --nodes=8-16 --exclusive --time=2:00:00 -- run/*.h5 -p 20 -o model.h5
#
# The job's output goes to sgnpca-fit-JOBID.out. Site settings are in site.sh.

set -euo pipefail
# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

split_arguments "$@"
((${#program_words[@]} > 0)) ||
    misuse "usage: ${0##*/} [SBATCH OPTION]... -- INPUT... -p P -o MODEL [FIT OPTION]..."
find_program
check_options fit "${program_words[@]}"

# The program's rules for finding its output: the last one counts, and -- ends the options.
model='' previous=''
for word in "${program_words[@]}"; do
    if [[ $previous == -o || $previous == --output ]]; then
        model=$word
        word=''
    fi
    case $word in
    --) break ;;
    -o=* | --output=*) model=${word#*=} ;;
    -o?*) model=${word#-o} ;;
    esac
    previous=$word
done
[[ -n $model ]] || misuse "fit needs -o MODEL"
for word in "${program_words[@]}"; do
    if [[ $word == - || -p $word ]]; then
        misuse "$word: is a pipe, which a requeued job cannot read again; save its data to a file"
    fi
done

asked=" $SGNPCA_SBATCH_OPTIONS ${sbatch_words[*]}"
if [[ $asked =~ \ (-N|--nodes)[\ =]?[0-9]+- && $asked == *\ --ntasks-per-node* ]]; then
    say "warning: with --ntasks-per-node, SLURM may keep a requeued job waiting for as many nodes" \
        "as it first had; to let it come back on fewer, use --exclusive or --mincpus instead"
fi

submit "${sbatch_words[@]}" "$SGNPCA_JOBS/fit-job.sh" "$model" "${program_words[@]}"
