/* Reads gzip-compressed chunks past HDF5's own filters, with libdeflate, which is more than twice
 * as fast. Whatever is unusual is left to HDF5, and so are all errors. Every function is local. */
#pragma once

#include "core/h5.h"
#include "sources/array/array.h"

typedef struct Inflater Inflater;

/* Null unless the filters are deflate, perhaps after shuffle, the values are stored as `type`, and
 * the program was built with libdeflate. The dataset and the array outlive the result. */
Inflater *inflater_create(hid_t dataset, hid_t type, const Array *array);

/* Copies a box's stored values in C order, or returns false. Accepts a null inflater. */
bool inflater_read(Inflater *inflater, const Box *box, void *stored);

/* Accepts null. */
void inflater_destroy(Inflater *inflater);
