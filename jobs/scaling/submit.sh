#!/bin/bash
# Submits a scaling study: one job of `sgnpca bench` for each node count.
#
#   submit.sh strong|weak N NODES FOLDER [--repeats=R] [SBATCH OPTION]... [-- BENCH OPTION...]
#   submit.sh strong 1e9 4,8,16,32 strong-1e9 --ntasks-per-node=64 -- --m 2048 -p 20
#
# N is the number of features: in all for a strong study, and on each node for a weak one. Each job
# runs R times, 3 by default. The results go to FOLDER, from which report.sh makes tables and plots.
# The same command with other NODES adds to a study. Site settings are in ../site.sh.

set -euo pipefail
# shellcheck source=../common.sh
source "$(dirname "$(readlink -f "$0")")/../common.sh"

split_arguments "$@"
set -- "${sbatch_words[@]}"
if (($# < 4)) || [[ $1 != strong && $1 != weak || $4 == -* ]]; then
    misuse "usage: ${0##*/} strong|weak N NODES FOLDER [OPTION]... [-- BENCH OPTION...]"
fi
kind=$1 size=$2 counts=$3 folder=$4 repeats=3 options=()
for word in "${@:5}"; do
    case $word in
    --repeats*) repeats=${word#--repeats=} ;;
    -N* | --nodes*) misuse "$word cannot be used, as NODES sets the node counts" ;;
    *) options+=("$word") ;;
    esac
done
[[ $repeats =~ ^[1-9][0-9]*$ ]] || misuse "--repeats needs a count of at least 1, as in --repeats=5"
[[ $counts =~ ^[1-9][0-9]*(,[1-9][0-9]*)*$ ]] ||
    misuse "NODES must be a list of counts such as 1,2,4, not '$counts'"
for word in "${program_words[@]}"; do
    [[ $word != --n && $word != --n=* ]] || misuse "--n cannot be used, as N sets the features"
done
find_program
check_options bench --n "$size" "${program_words[@]}"
size=$(LC_ALL=C printf %.0f "$size")

mkdir -p -- "$folder"
folder=$(readlink -f -- "$folder")
study="$kind $size ${program_words[*]}"
if [[ -e $folder/study.txt && $(<"$folder/study.txt") != "$study" ]]; then
    die "$folder: holds another study ($(<"$folder/study.txt")); name a new folder"
fi
echo "$study" >"$folder/study.txt"

for nodes in $(tr , '\n' <<<"$counts" | sort -nu); do
    n=$size
    [[ $kind == strong ]] || n=$((size * nodes))
    # The log is there from now on, so that a report can tell which results are still to come.
    stem=$folder/nodes-$nodes
    : >"$stem.log"
    submit --output="${stem//%/%%}.log" "${options[@]}" --nodes="$nodes" \
        "$SGNPCA_JOBS/scaling/bench-job.sh" "$stem" "$repeats" --n "$n" "${program_words[@]}"
done
