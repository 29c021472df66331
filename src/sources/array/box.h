/* A range along each axis of an array. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* HDF5's limit. */
enum { ARRAY_MAX_AXES = 32 };

typedef struct {
    int64_t start[ARRAY_MAX_AXES], count[ARRAY_MAX_AXES];
} Box;

/* False if they have nothing in common. */
bool box_intersect(int axes, const Box *a, const Box *b, Box *common);

/* Widens the hull so that it holds the box. */
void box_include(int axes, Box *hull, const Box *box);

/* Steps `at` through a box in C order, `steps` at a time and aligned to them; a step of 0 counts as
 * 1. False at the end. */
bool box_advance(int axes, const Box *box, const int64_t *steps, int64_t *at);
