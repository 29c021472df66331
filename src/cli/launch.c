#include "cli/launch.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Null with any other BLAS. */
extern void openblas_set_num_threads(int threads) __attribute__((weak));

/* Null where there is no launcher. A batch script has SLURM_PROCID too, but is not a step. */
static const char *launched_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *rank = getenv(names[i]);
        if (rank) {
            return rank;
        }
    }
    return getenv("SLURM_STEP_ID") ? getenv("SLURM_PROCID") : NULL;
}

bool launch_is_first(void)
{
    const char *rank = launched_rank();
    return !rank || strcmp(rank, "0") == 0;
}

/* Open MPI gives all processes without a daemon one folder, which each removes as it ends: so runs
 * side by side would break each other's start. */
static void choose_session_folder(void)
{
    const char *base = getenv("OMPI_MCA_orte_tmpdir_base");
    base = base ? base : getenv("TMPDIR");
    char host[HOST_NAME_MAX + 1] = "", folder[PATH_MAX];
    gethostname(host, sizeof host - 1);
    snprintf(folder, sizeof folder, "%s/ompi.%s.%u.%d", base && *base ? base : "/tmp", host,
             getuid(), (int)getpid());
    setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
}

static bool is_one_node_without_fabric(void)
{
    const char *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE"), *all = getenv("OMPI_COMM_WORLD_SIZE");
    return here && all && strcmp(here, all) == 0 && access("/sys/class/infiniband", F_OK) != 0 &&
           access("/sys/class/cxi", F_OK) != 0 && access("/sys/class/gni", F_OK) != 0;
}

void launch_set_defaults(void)
{
    if (!launched_rank()) {
        /* One process needs no daemon, and no search for network hardware. */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        choose_session_folder();
    } else if (is_one_node_without_fabric() && !getenv("OMPI_MCA_pml")) {
        /* These take 0.2 s to find that their hardware is absent. */
        setenv("OMPI_MCA_mtl", "^psm,psm2,ofi", 0);
    }
    if (openblas_set_num_threads && !getenv("OPENBLAS_NUM_THREADS") && !getenv("OMP_NUM_THREADS")) {
        openblas_set_num_threads(1);
    }
}

bool launch_has_terminal(void)
{
    const char *kind = getenv("TERM");
    if (kind && strcmp(kind, "dumb") == 0) {
        return false;
    }
    if (!getenv("OMPI_COMM_WORLD_RANK")) {
        return isatty(STDERR_FILENO);
    }
    /* mpirun gives its ranks pipes, and copies them to its own standard error. */
    char link[64], target[64] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/2", (int)getppid());
    return readlink(link, target, sizeof target - 1) > 0 &&
           (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
}
