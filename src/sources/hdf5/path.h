/* Names of files, and how HDF5 resolves them. */
#pragma once

#include "core/h5.h"

#include <limits.h>

/* Of a file, or of an object within one. */
typedef struct {
    char text[PATH_MAX];
} Path;

/* An absolute name, or any name with an empty folder, stays as it is. */
Path path_join(const char *folder, const char *name);

/* Looks for a source file of a virtual dataset in the order in which HDF5 does. */
bool path_find_source(hid_t dataset, const char *name, Path *found);

/* In a source's name, %b is the number of a block, which sets *numbered, and %% is a percent sign.
 */
Path path_expand(const char *pattern, int64_t block, bool *numbered);
