/* Chooses an engine, and sweeps it over the tiles of a block. */
#include "core/clock.h"
#include "kernels/engine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct Kernel {
    const Engine *engine;
    Matrix tile, schedule;
    double pack_seconds;
};

static const Engine *const engines[] = {&portable_engine};

static sgnpca_status choose_engine(const Engine **chosen, Error *error)
{
    const char *name = getenv("SGNPCA_KERNEL");
    for (size_t i = 0; i < sizeof engines / sizeof engines[0]; i++) {
        *chosen = engines[i];
        if (engines[i]->runs_here() && (!name || !*name || strcmp(name, engines[i]->name) == 0)) {
            return SGNPCA_OK;
        }
    }
    return FAIL(error, SGNPCA_ERROR_ARGUMENT,
                "SGNPCA_KERNEL is '%s', which this processor does not run; unset it", name);
}

sgnpca_status kernel_create(int64_t columns, Kernel **kernel, Error *error)
{
    *kernel = NULL;
    const Engine *engine = NULL;
    TRY(choose_engine(&engine, error));
    Kernel *made = calloc(1, sizeof *made);
    if (made) {
        made->engine = engine;
        made->tile = matrix_allocate(engine->tile_rows, columns);
        made->schedule = matrix_allocate(columns, 2);
    }
    if (!made || !made->tile.data || !made->schedule.data) {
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
        matrix_free(&kernel->schedule);
        free(kernel);
    }
}

double kernel_bytes(int64_t columns)
{
    return 8.0 * (TILE_ROWS_LIMIT + 16) * (double)(columns + 64);
}

const char *kernel_name(const Kernel *kernel) { return kernel->engine->name; }

double kernel_pack_seconds(const Kernel *kernel) { return kernel->pack_seconds; }

static Sweep start_sweep(Kernel *kernel, const Block *block, bool advance)
{
    const Intake *intake = &block->intake;
    double *gain = entry(kernel->schedule, 0, 0), *rate = entry(kernel->schedule, 0, 1);
    double weight = intake->weight;
    for (int64_t j = 0; j < block->samples.count && !intake->frozen; j++) {
        weight = intake->forget * weight + 1;
        rate[j] = 1 / weight;
        gain[j] = sqrt(1 - rate[j]);
    }
    return (Sweep){block, gain, rate, advance && !intake->frozen};
}

static int64_t tile_height(const Kernel *kernel, const Block *block, int64_t first)
{
    const int64_t left = block->X.rows - first;
    return left < kernel->engine->tile_rows ? left : kernel->engine->tile_rows;
}

static Matrix pack_tile(Kernel *kernel, const Sweep *sweep, int64_t first)
{
    const double start = clock_seconds();
    const Block *block = sweep->block;
    const int64_t q = block->X.columns, b = block->samples.count;
    const Matrix Z = matrix_corner(kernel->tile, tile_height(kernel, block, first), q + b);
    if (q > 0) {
        matrix_copy(matrix_rows(block->X, first, Z.rows), matrix_columns(Z, 0, q));
    }
    kernel->engine->pack(sweep, first, matrix_columns(Z, q, b));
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
    out.columns = block->samples.count;
    for (int64_t first = 0; first < block->X.rows && out.columns > 0;
         first += kernel->engine->tile_rows) {
        kernel->engine->pack(&sweep, first,
                             matrix_rows(out, first, tile_height(kernel, block, first)));
    }
    kernel->pack_seconds += clock_seconds() - start;
}
