#include "sources/csv/cell.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NUMBER_LENGTH = 400 }; /* the largest double, written out, with decimals to spare */

/* Lists of alternatives, in UTF-8 and then in the Windows code pages. */
#define WIDE_BLANKS "\xC2\xA0|\xE2\x80\xAF|\xE2\x80\x89|\xE3\x80\x80|\xE2\x80\x8B|\xEF\xBB\xBF|\xA0"
#define CURRENCIES "$|\xE2\x82\xAC|\xC2\xA3|\xC2\xA5|\xE2\x82\xB9|\x80|\xA3|\xA5"
static const char MINUS_SIGNS[] = "-|\xE2\x88\x92|\xE2\x80\x93|\x96";
static const char GAPS[] = "na|n/a|n.a.|#n/a|#na|<na>|nan|-nan|+nan|nan(ind)|-nan(ind)|nat|null|"
                           "none|missing|\\n|-|--|.|?|\xE2\x80\x93|\xE2\x80\x94";

static Cell after(Cell cell, size_t count)
{
    return (Cell){cell.text + count, cell.length - count};
}

/* The length of the first of `words` that the cell begins with, or ends with; otherwise 0. */
static size_t match(Cell cell, const char *words, bool at_end)
{
    while (*words != '\0') {
        const size_t length = strcspn(words, "|");
        if (length <= cell.length &&
            memcmp(cell.text + (at_end ? cell.length - length : 0), words, length) == 0) {
            return length;
        }
        words += length + (words[length] == '|');
    }
    return 0;
}

static bool skip_word(Cell *cell, const char *words)
{
    const size_t length = match(*cell, words, false);
    *cell = after(*cell, length);
    return length > 0;
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static size_t count_digits(Cell cell)
{
    size_t count = 0;
    while (count < cell.length && is_digit(cell.text[count])) {
        count++;
    }
    return count;
}

static size_t blank_length(Cell cell, bool at_end)
{
    if (cell.length == 0) {
        return 0;
    }
    const unsigned char c = cell.text[at_end ? cell.length - 1 : 0];
    return c <= ' ' ? 1 : c < 0x80 ? 0 : match(cell, WIDE_BLANKS, at_end);
}

Cell cell_trimmed(Cell cell)
{
    if (cell.length > 0 && (signed char)cell.text[0] > ' ' &&
        (signed char)cell.text[cell.length - 1] > ' ') {
        return cell;
    }
    for (size_t length = 0; (length = blank_length(cell, false)) > 0;) {
        cell = after(cell, length);
    }
    for (size_t length = 0; (length = blank_length(cell, true)) > 0;) {
        cell.length -= length;
    }
    return cell;
}

bool cell_is_one_of(Cell cell, const char *words)
{
    while (*words != '\0') {
        const size_t length = strcspn(words, "|");
        if (length == cell.length && strncasecmp(cell.text, words, length) == 0) {
            return true;
        }
        words += length + (words[length] == '|');
    }
    return false;
}

bool cell_contains(Cell cell, const char *characters)
{
    for (; *characters != '\0'; characters++) {
        if (memchr(cell.text, *characters, cell.length) != NULL) {
            return true;
        }
    }
    return false;
}

/* A cell while it is being rewritten in the form that strtod reads. */
typedef struct {
    Cell rest;
    char *out;
} Scan;

static bool next_is(const Scan *scan, char c)
{
    return scan->rest.length > 0 && *scan->rest.text == c;
}

static size_t copy_digits(Scan *scan)
{
    const size_t count = count_digits(scan->rest);
    memcpy(scan->out, scan->rest.text, count);
    scan->out += count;
    scan->rest = after(scan->rest, count);
    return count;
}

static void copy_sign(Scan *scan)
{
    if (next_is(scan, '+')) {
        scan->rest = after(scan->rest, 1);
    } else if (count_digits(scan->rest) == 0 && skip_word(&scan->rest, MINUS_SIGNS)) {
        *scan->out++ = '-';
    }
}

/* Further groups of thousands; the inner ones may have two digits, as in India's 12,34,567. */
static void copy_groups(Scan *scan, Marks mark)
{
    const char *separators =
        mark == MARK_POINT ? ",| |'|\xE2\x80\x99|" WIDE_BLANKS : ".| |'|\xE2\x80\x99|" WIDE_BLANKS;
    for (Scan ahead = *scan; ahead.rest.length > 2;) {
        const bool comma = next_is(&ahead, ',');
        const size_t digits = skip_word(&ahead.rest, separators) ? copy_digits(&ahead) : 0;
        if (digits == 3) {
            *scan = ahead;
        } else if (digits != 2 || !comma) {
            return;
        }
    }
}

/* Fortran writes D for E, and drops the letter before an exponent of three digits. */
static void copy_exponent(Scan *scan, bool has_fraction)
{
    Scan ahead = *scan;
    const bool letter =
        skip_word(&ahead.rest, "e|E") || (has_fraction && skip_word(&ahead.rest, "d|D"));
    *ahead.out++ = 'e';
    copy_sign(&ahead);
    const size_t digits = copy_digits(&ahead);
    if (letter ? digits > 0 : has_fraction && digits == 3) {
        *scan = ahead;
    }
}

/* The length of the number that the cell begins with, which `plain` receives; otherwise 0. */
static size_t scan_number(Cell cell, Marks mark, char plain[MAX_NUMBER_LENGTH + 2])
{
    if (cell.length > MAX_NUMBER_LENGTH) {
        return 0;
    }
    const char separator = mark == MARK_POINT ? '.' : ',';
    Scan scan = {cell, plain};
    copy_sign(&scan);
    const bool zero_first = next_is(&scan, '0');
    size_t digits = copy_digits(&scan), decimals = 0;
    if (digits == 0 && cell_is_one_of(scan.rest, "inf|infinity|\xE2\x88\x9E")) {
        memcpy(scan.out, "inf", 4);
        return cell.length;
    }
    if (digits >= 1 && digits <= 3 && !zero_first && !next_is(&scan, separator)) {
        copy_groups(&scan, mark);
    }
    if (next_is(&scan, separator) &&
        (mark == MARK_POINT || count_digits(after(scan.rest, 1)) > 0)) {
        scan.rest = after(scan.rest, 1);
        *scan.out++ = '.';
        decimals = copy_digits(&scan);
    }
    if (scan.rest.length > 1) {
        copy_exponent(&scan, decimals > 0);
    }
    *scan.out = '\0';
    return digits + decimals > 0 ? cell.length - scan.rest.length : 0;
}

/* The short way for nearly all cells, which are such as 12 or -1.5e3 and which strtod reads as they
 * are. 0 leaves a cell to scan_number, as it does 1.234, whose point may group thousands. */
static Marks common_marks(Cell cell)
{
    if (cell.length == 0 || cell.length > MAX_NUMBER_LENGTH) {
        return 0;
    }
    const Cell unsigned_part = after(cell, *cell.text == '-');
    const size_t digits = count_digits(unsigned_part);
    const Cell fraction = after(unsigned_part, digits);
    if (digits == 0 || fraction.length == 0) {
        return digits > 0 ? MARK_EITHER : 0;
    }
    const size_t decimals = count_digits(after(fraction, 1));
    Cell exponent = after(fraction, 1 + decimals);
    if (*fraction.text != '.' || (decimals == 3 && digits <= 3 && *unsigned_part.text != '0')) {
        return 0;
    }
    if (exponent.length > 2 && (*exponent.text == 'e' || *exponent.text == 'E')) {
        exponent = after(exponent, exponent.text[1] == '-' || exponent.text[1] == '+' ? 2 : 1);
        exponent = after(exponent, count_digits(exponent));
    }
    return exponent.length == 0 ? MARK_POINT : 0;
}

static bool is_number(Cell cell, Marks mark, char plain[MAX_NUMBER_LENGTH + 2])
{
    return cell.length > 0 && scan_number(cell, mark, plain) == cell.length;
}

Marks cell_marks(Cell cell)
{
    char plain[MAX_NUMBER_LENGTH + 2];
    const Marks common = common_marks(cell);
    return common != 0 ? common
                       : (is_number(cell, MARK_POINT, plain) ? MARK_POINT : 0) |
                             (is_number(cell, MARK_COMMA, plain) ? MARK_COMMA : 0);
}

CellKind cell_kind(Cell cell)
{
    return cell.length == 0             ? CELL_EMPTY
           : cell_marks(cell) != 0      ? CELL_NUMBER
           : cell_is_one_of(cell, GAPS) ? CELL_GAP
                                        : CELL_TEXT;
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds as the far slower
 * strtod does. */
static double plain_value(const char *plain, locale_t locale)
{
    int64_t digits = 0, scale = 1, growth = 1;
    const char *c = plain + (*plain == '-');
    for (int count = 0; count < 15 && (is_digit(*c) || *c == '.'); c++) {
        if (*c == '.') {
            growth = 10;
        } else {
            digits = 10 * digits + (*c - '0');
            scale *= growth;
            count++;
        }
    }
    const double value = (double)digits / (double)scale;
    return *c != '\0' ? strtod_l(plain, NULL, locale) : *plain == '-' ? -value : value;
}

bool cell_value(Cell cell, Marks mark, locale_t locale, double *value)
{
    char plain[MAX_NUMBER_LENGTH + 2];
    const bool common = (common_marks(cell) & mark) != 0;
    if (common) {
        *(char *)mempcpy(plain, cell.text, cell.length) = '\0';
    }
    const bool number = common || is_number(cell, mark, plain);
    *value = number ? plain_value(plain, locale) : NAN;
    return number || cell.length == 0 || cell_is_one_of(cell, GAPS);
}

bool cell_is_integer(Cell cell)
{
    skip_word(&cell, "-|+");
    return cell.length > 0 && count_digits(cell) == cell.length;
}

bool cell_is_dressed_number(Cell cell)
{
    while (skip_word(&cell, "(|<|>|~|=|'|\"|-| |EUR|USD|GBP|CHF|" CURRENCIES)) {
    }
    char plain[MAX_NUMBER_LENGTH + 2];
    const size_t by_point = scan_number(cell, MARK_POINT, plain);
    const size_t by_comma = scan_number(cell, MARK_COMMA, plain);
    const Cell number = {cell.text, by_point > by_comma ? by_point : by_comma};
    Cell unit = after(cell, number.length);
    if (number.length == 0 || unit.length == 0) {
        return number.length > 0;
    }
    /* 3A or 1st is a label, and so are dates and times, whose digits go on. */
    const bool set_apart =
        match(unit, " |%|)|\"|*|\xC2\xB0|\xB0|" CURRENCIES "|" WIDE_BLANKS, false) > 0 ||
        cell_is_one_of(unit, "-") || !cell_is_integer(number);
    return set_apart && unit.length <= 8 && !cell_contains(unit, "0123456789");
}

/* The length of a well-formed UTF-8 character beyond ASCII at the start; otherwise 0. */
static size_t wide_character_length(Cell cell)
{
    const unsigned char *bytes = (const unsigned char *)cell.text;
    const size_t length = *bytes < 0xC2 ? 0 : *bytes < 0xE0 ? 2 : *bytes < 0xF0 ? 3 : 0;
    for (size_t i = 1; i < length; i++) {
        if (i >= cell.length || (bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    const bool reserved = length == 3 && *bytes == (bytes[1] < 0xA0 ? 0xE0 : 0xED);
    return reserved ? 0 : length;
}

Excerpt cell_excerpt(Cell cell)
{
    Excerpt excerpt = {"'"};
    char *out = excerpt.text + 1;
    while (cell.length > 0 && out < excerpt.text + sizeof excerpt.text - 8) {
        const size_t wide = wide_character_length(cell);
        if (wide > 0 || (*cell.text >= ' ' && *cell.text <= '~')) {
            out = mempcpy(out, cell.text, wide > 0 ? wide : 1);
        } else {
            *out++ = *cell.text == '\t' ? ' ' : '?';
        }
        cell = after(cell, wide > 0 ? wide : 1);
    }
    stpcpy(out, cell.length > 0 ? "...'" : "'");
    return excerpt;
}
