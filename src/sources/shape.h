/* From an array's extents to samples and features. */
#pragma once

#include "sources/source.h"

/* Sets the facts' shape and samples by the --sample-axis option. An array of one axis is samples
 * of one feature. Refuses too many axes, no features, and sizes that overflow. */
sgnpca_status shape_from_array(Source *source, int axes, const int64_t *extents);

int64_t shape_features(const Shape *shape);

/* The number of axes that are longer than 1. */
int shape_long_axes(const Shape *shape);

/* Whether samples of the two shapes can be of one stream: their grids are the same, or they have
 * as many features and one has no grid. */
bool shapes_agree(const Shape *a, const Shape *b);

typedef struct {
    char text[256];
} ShapeText;

/* Such as "18 x 30". */
ShapeText shape_text(const Shape *shape);
