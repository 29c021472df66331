/* How the process was started, and the defaults that follow. All of it works without MPI. */
#pragma once

#include <stdbool.h>

/* Whether this process is alone, or is the first that a launcher started. */
bool launch_is_first(void);

/* Before MPI_Init. Leaves alone whatever the user has set. */
void launch_set_defaults(void);

/* Whether standard error ends on a terminal, directly or through mpirun. */
bool launch_has_terminal(void);
