/* What the text of one cell means. */
#pragma once

#include <locale.h>
#include <stdbool.h>
#include <stddef.h>

/* Without quotes and surrounding blanks, and with no terminating zero. */
typedef struct {
    const char *text;
    size_t length;
} Cell;

typedef enum { CELL_EMPTY, CELL_GAP, CELL_NUMBER, CELL_TEXT } CellKind;

/* Decimal marks, as a set. */
typedef enum { MARK_POINT = 1, MARK_COMMA = 2, MARK_EITHER = 3 } Marks;

Cell cell_trimmed(Cell cell);
CellKind cell_kind(Cell cell);

/* The decimal marks under which the cell is a number; the other may then group thousands. */
Marks cell_marks(Cell cell);

/* NaN for a gap; false for text. `locale` is the C locale. */
bool cell_value(Cell cell, Marks mark, locale_t locale, double *value);

bool cell_contains(Cell cell, const char *characters);

/* Digits alone, after an optional sign. */
bool cell_is_integer(Cell cell);

/* A number with a currency, a unit or the like, which must not pass for a label. */
bool cell_is_dressed_number(Cell cell);

/* Ignores case. `words` is such as "id|date|time". */
bool cell_is_one_of(Cell cell, const char *words);

typedef struct {
    char text[48];
} Excerpt;

/* For a message: in quotes, shortened, and valid UTF-8. */
Excerpt cell_excerpt(Cell cell);
