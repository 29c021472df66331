#include "solver/exchange.h"

#include "core/clock.h"

#include <string.h>

/* The Allreduce can only add, so the rider goes as one slot a bit. */
enum { FLAG_BITS = 8, COUNT_BITS = 63, RIDER_SLOTS = 1 + FLAG_BITS + COUNT_BITS };

static void rider_write(Rider rider, double *slots)
{
    *slots++ = rider.failed;
    for (int bit = 0; bit < FLAG_BITS; bit++) {
        *slots++ = (rider.flags >> bit) & 1;
    }
    for (int bit = 0; bit < COUNT_BITS; bit++) {
        *slots++ = (double)(((uint64_t)rider.count >> bit) & 1);
    }
}

static void rider_read(const double *slots, int ranks, Rider *rider)
{
    rider->failed = *slots++ > 0;
    for (int bit = 0; bit < FLAG_BITS; bit++) {
        rider->flags |= (unsigned)(*slots++ > 0) << bit;
    }
    for (int bit = 0; bit < COUNT_BITS; bit++) {
        rider->uneven = rider->uneven || (slots[bit] > 0 && slots[bit] < ranks);
    }
}

static int64_t wire_size(int64_t x, int64_t b, unsigned parts)
{
    return RIDER_SLOTS + (parts & GRAM_XX ? x * (x + 1) / 2 : 0) + x * b +
           (parts & GRAM_AA ? b * (b + 1) / 2 : b);
}

int64_t exchange_capacity(int64_t x, int64_t b) { return wire_size(x, b, GRAM_XX | GRAM_AA); }

/* Copies the formed entries of H's upper triangle to the wire, or back into both triangles. */
static void carry(Matrix H, int64_t x, unsigned parts, double *wire, bool back)
{
    for (int64_t j = parts & GRAM_XX ? 0 : x; j < H.columns; j++) {
        const int64_t above = j < x || parts & GRAM_AA ? j : x;
        for (int64_t place = 0; place <= above; place++, wire++) {
            const int64_t i = place < above ? place : j;
            if (back) {
                *entry(H, i, j) = *entry(H, j, i) = *wire;
            } else {
                *wire = *entry(H, i, j);
            }
        }
    }
}

static sgnpca_status sum(sgnpca_solver *solver, int64_t size, Rider *rider)
{
    double *wire = solver->work.wire.data;
    rider_write(rider ? *rider : (Rider){0}, wire);
    const double began = clock_seconds();
    TRY(team_sum(&solver->team, wire, size));
    solver->seconds.allreduce += clock_seconds() - began;
    if (rider) {
        rider_read(wire, solver->team.size, rider);
    }
    return SGNPCA_OK;
}

sgnpca_status exchange_rider(sgnpca_solver *solver, Rider *rider)
{
    return sum(solver, RIDER_SLOTS, rider);
}

typedef struct {
    double began, packing;
} Stopwatch;

static Stopwatch sweep_begin(const sgnpca_solver *solver)
{
    return (Stopwatch){clock_seconds(), kernel_pack_seconds(solver->kernel)};
}

/* Books the sweep's time to `phase`, but for what the kernel spent packing. */
static void sweep_end(sgnpca_solver *solver, Stopwatch watch, double *phase)
{
    const double seconds = clock_seconds() - watch.began;
    const double packing = fmin(kernel_pack_seconds(solver->kernel) - watch.packing, seconds);
    solver->seconds.pack += packing;
    *phase += seconds - packing;
}

sgnpca_status exchange_gram(sgnpca_solver *solver, const Block *block, unsigned parts, Rider *rider)
{
    const int64_t x = block->X.columns, b = block->samples.count;
    const int64_t size = wire_size(x, solver->block, parts);
    const Matrix H = matrix_corner(solver->work.H, x + b, x + b);
    double *wire = solver->work.wire.data;

    const Stopwatch watch = sweep_begin(solver);
    const int64_t used = b > 0 ? wire_size(x, b, parts) : 0;
    if (b > 0) {
        kernel_gram(solver->kernel, block, parts, H);
        carry(H, x, parts, wire + RIDER_SLOTS, false);
    }
    memset(wire + used, 0, (size_t)(size - used) * sizeof *wire);
    sweep_end(solver, watch, &solver->seconds.gram);

    TRY(sum(solver, size, rider));
    if (b > 0) {
        carry(H, x, parts, wire + RIDER_SLOTS, true);
    }
    return SGNPCA_OK;
}

bool exchange_is_sound(const sgnpca_solver *solver, const Block *block)
{
    for (int64_t j = block->X.columns; j < block->X.columns + block->samples.count; j++) {
        if (!(*entry(solver->work.H, j, j) <= 1e280)) {
            return false;
        }
    }
    return true;
}

void exchange_update(sgnpca_solver *solver, const Block *block, Matrix C)
{
    const Stopwatch watch = sweep_begin(solver);
    if (C.rows == block->samples.count) {
        kernel_add(solver->kernel, block, C);
    } else {
        kernel_update(solver->kernel, block, C, block->X);
    }
    sweep_end(solver, watch, &solver->seconds.update);
}
