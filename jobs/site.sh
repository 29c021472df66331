# shellcheck shell=bash
# The settings of a site, for every script in this folder. Write a value after its ":=".
#
# The environment comes first, then your own copy of this file, then this file. Your copy is
# ~/.config/sgnpca/site.sh, or the file that SGNPCA_SITE names; it needs only the lines you change.

# Empty for SLURM's default.
: "${SGNPCA_ACCOUNT:=}"
: "${SGNPCA_PARTITION:=}"

# More words for every sbatch, such as "--qos=long --exclusive".
: "${SGNPCA_SBATCH_OPTIONS:=}"

# What a job loads first, such as "gcc openmpi hdf5".
: "${SGNPCA_MODULES:=}"

# What starts one rank for each task of a job: "srun --mpi=pmix", "mpirun", or with Cray MPICH "srun".
: "${SGNPCA_LAUNCHER:=srun --mpi=pmix}"

# The program. Empty for the checkout's build/, or else the installed prefix's bin/, or else PATH.
: "${SGNPCA_PROGRAM:=}"

# A Python with NumPy and Matplotlib, for reports. Empty for python3, or else /usr/bin/python3.
: "${SGNPCA_PYTHON:=}"

# A fit stops this many seconds before its job's time limit, but uses at least 3/4 of the time.
: "${SGNPCA_MARGIN:=300}"

# A fit gives up after this many runs in a row that leave its checkpoint where it was.
: "${SGNPCA_ATTEMPTS:=3}"
