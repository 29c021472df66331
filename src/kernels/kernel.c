/* Chooses an engine, and sweeps it over the tiles of a block. */
#include "core/clock.h"
#include "kernels/engine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The lookahead runs SPAN_ROWS ahead, or one tile where two such spans would crowd the cache. */
enum { SPAN_ROWS = TILE_ROWS_LIMIT, SPAN_COLUMNS_LIMIT = 160 };

struct Kernel {
    const Engine *engine;
    Matrix tile;
    double *gain, *rate;
    Run *runs;
    double pack_seconds;
};

/* The fastest first. */
static const Engine *const engines[] = {
#ifdef __x86_64__
    &avx512_engine, &avx2_engine,
#endif
    &portable_engine};

static sgnpca_status choose_engine(const Engine **chosen, Error *error)
{
    const char *name = getenv("SGNPCA_KERNEL");
    char choices[64] = "";
    for (size_t i = 0; i < sizeof engines / sizeof(const Engine *); i++) {
        if (!engines[i]->runs_here()) {
            continue;
        }
        if (!name || !*name || strcmp(name, engines[i]->name) == 0) {
            *chosen = engines[i];
            return SGNPCA_OK;
        }
        const size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", used ? ", " : "", engines[i]->name);
    }
    return FAIL(
        error, SGNPCA_ERROR_ARGUMENT,
        "SGNPCA_KERNEL=%s is not a kernel that this processor runs; unset it, or choose from: %s",
        name, choices);
}

sgnpca_status kernel_create(int64_t columns, Kernel **kernel, Error *error)
{
    *kernel = NULL;
    const Engine *engine = NULL;
    TRY(choose_engine(&engine, error));
    Kernel *made = malloc(sizeof *made);
    if (made) {
        *made = (Kernel){
            .engine = engine,
            .tile = matrix_allocate(engine->tile_rows, columns + TILE_PADDING),
            .gain = calloc(columns + 1, sizeof(double)),
            .rate = calloc(columns + 1, sizeof(double)),
            .runs = calloc(columns + LOOKAHEAD_EXTRA_RUNS, sizeof(Run)),
        };
    }
    if (!made || !made->tile.data || !made->gain || !made->rate || !made->runs) {
        kernel_destroy(made);
        return FAIL(error, SGNPCA_ERROR_MEMORY, "there is no memory for a tile of %lld columns",
                    (long long)columns);
    }
    *kernel = made;
    return SGNPCA_OK;
}

void kernel_destroy(Kernel *kernel)
{
    if (kernel) {
        matrix_free(&kernel->tile);
        free(kernel->gain);
        free(kernel->rate);
        free(kernel->runs);
        free(kernel);
    }
}

double kernel_bytes(int64_t columns)
{
    const size_t column = (TILE_ROWS_LIMIT + TILE_PADDING + 2) * sizeof(double) + sizeof(Run);
    const double alignment = 2 << 20; /* a large tile starts on a huge page */
    return (double)column * ((double)columns + 2 * TILE_PADDING) + alignment;
}

const char *kernel_name(const Kernel *kernel) { return kernel->engine->name; }

double kernel_pack_seconds(const Kernel *kernel) { return kernel->pack_seconds; }

static Sweep start_sweep(Kernel *kernel, const Block *block, bool advance)
{
    const Intake *intake = &block->intake;
    double weight = intake->weight;
    for (int64_t j = 0; j < block->samples.count && !intake->frozen; j++) {
        weight = intake->forget * weight + 1;
        kernel->rate[j] = 1 / weight;
        kernel->gain[j] = sqrt(1 - kernel->rate[j]);
    }
    return (Sweep){
        block, kernel->gain, kernel->rate, advance && !intake->frozen, {.runs = kernel->runs}};
}

/* The rows of Z from `first` on, as many as a tile holds. */
static Matrix pack_tile(Kernel *kernel, Sweep *sweep, int64_t first)
{
    const double start = clock_seconds();
    const Engine *engine = kernel->engine;
    const Block *block = sweep->block;
    const int64_t q = block->X.columns, b = block->samples.count, left = block->X.rows - first;

    const int64_t span = q + b <= SPAN_COLUMNS_LIMIT ? SPAN_ROWS : engine->tile_rows;
    if (first % span == 0) {
        lookahead_aim(&sweep->lookahead, block, first + span, smaller(span, left - span));
    }

    const int64_t rows = smaller(engine->tile_rows, left);
    const Matrix Z = {kernel->tile.data, rows, q + b, TILE_PADDING * divide_up(rows, TILE_PADDING)};
    if (q > 0) {
        engine->copy(matrix_rows(block->X, first, rows), matrix_columns(Z, 0, q));
    }
    if (b > 0) {
        engine->pack(sweep, first, matrix_columns(Z, q, b));
    }
    kernel->pack_seconds += clock_seconds() - start;
    return Z;
}

static void clear_gram(int64_t q, int64_t b, unsigned parts, Matrix H)
{
    for (int64_t j = parts & GRAM_XX ? 0 : q; j < q + b; j++) {
        memset(entry(H, 0, j), 0, (size_t)(j < q || parts & GRAM_AA ? j : q) * sizeof(double));
        *entry(H, j, j) = 0;
    }
}

void kernel_gram(Kernel *kernel, const Block *block, unsigned parts, Matrix H)
{
    Sweep sweep = start_sweep(kernel, block, false);
    clear_gram(block->X.columns, block->samples.count, parts, H);
    for (int64_t first = 0; first < block->X.rows; first += kernel->engine->tile_rows) {
        kernel->engine->gram(&sweep, pack_tile(kernel, &sweep, first), parts, H);
    }
}

void kernel_update(Kernel *kernel, const Block *block, Matrix C, Matrix out)
{
    Sweep sweep = start_sweep(kernel, block, block->intake.advance);
    for (int64_t first = 0; first < block->X.rows; first += kernel->engine->tile_rows) {
        const Matrix Z = pack_tile(kernel, &sweep, first);
        if (out.columns > 0) {
            kernel->engine->update(&sweep, Z, C, matrix_rows(out, first, Z.rows));
        }
    }
}

void kernel_pack(Kernel *kernel, const Block *block, Matrix out)
{
    const double start = clock_seconds();
    const Sweep sweep = start_sweep(kernel, block, block->intake.advance);
    const int64_t rows = block->X.rows, b = block->samples.count, tile = kernel->engine->tile_rows;
    for (int64_t first = 0; first < rows && b > 0; first += tile) {
        const Matrix A = {entry(out, first, 0), smaller(tile, rows - first), b, out.stride};
        kernel->engine->pack(&sweep, first, A);
    }
    kernel->pack_seconds += clock_seconds() - start;
}
