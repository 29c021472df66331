/* Dimension scales, which are also how NetCDF-4 stores dimensions and coordinates. */
#pragma once

#include "core/h5.h"
#include "sources/array/array.h"

/* Sets the source's labels from whatever the arranged dataset has. */
void scales_label(Source *source, hid_t dataset, const Array *array);

/* Whether a NetCDF library wrote the dataset. */
bool is_netcdf4(hid_t file, hid_t dataset);
