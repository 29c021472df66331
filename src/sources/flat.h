/* An array that lies uncompressed in a file, of which each rank reads its own rows by pread. */
#pragma once

#include "sources/decode.h"

/* Feature f of sample s is at byte offset + s * sample_step + f * feature_step. */
typedef struct {
    Encoding encoding;
    int64_t offset, sample_step, feature_step;
} FlatLayout;

typedef struct Flat Flat;

/* Local. Needs the source's facts, and refuses a file that is too short for them. */
sgnpca_status flat_open(Source *source, const FlatLayout *layout, Flat **flat);
sgnpca_status flat_read(Flat *flat, int64_t first, Rows rows, Destination into);

/* Accepts null. */
void flat_close(Flat *flat);
