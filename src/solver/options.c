/* Setting and comparing options. Whether they go together is for sgnpca_prepare to say. */
#include "solver/solver.h"

#include "core/hash.h"
#include "solver/screen.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Checks that it is not too late, and that all ranks give the same value. */
static sgnpca_status admit(sgnpca_solver *solver, const char *what, const void *value, size_t bytes)
{
    TRY(solver_usable(solver));
    if (solver->started || solver->pass.kind != SGNPCA_PASS_STREAM) {
        return FAIL(&solver->error, SGNPCA_ERROR_ORDER, "%s must be set before the first sample",
                    what);
    }
    return team_same(&solver->team, value, bytes, what);
}

static sgnpca_status admit_text(sgnpca_solver *solver, const char *what, const char *text)
{
    TRY(admit(solver, what, text, text ? strlen(text) + 1 : 0));
    if (!text || strlen(text) >= NAME_SIZE) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT, "%s is null or too long", what);
    }
    return SGNPCA_OK;
}

/* Whatever was prepared for the old options is given up. */
static Options *changing(sgnpca_solver *solver)
{
    solver_release(solver);
    return &solver->options;
}

static sgnpca_status check_range(sgnpca_solver *solver, const char *what, int value, int64_t least,
                                 int64_t most)
{
    if (value < least || value > most) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "%s must be from %" PRId64 " to %" PRId64 ", not %d", what, least, most, value);
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_method(sgnpca_solver *solver, const char *name)
{
    const Method *method = NULL;
    TRY(admit_text(solver, "the method", name));
    TRY(method_find(name, &method, &solver->error));
    changing(solver)->method = method;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_stepsize(sgnpca_solver *solver, const char *rule)
{
    Stepsize stepsize;
    TRY(admit_text(solver, "the stepsize", rule));
    TRY(stepsize_parse(rule, 1, &stepsize, &solver->error));
    snprintf(changing(solver)->rule, NAME_SIZE, "%s", rule);
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_batch(sgnpca_solver *solver, int batch)
{
    TRY(admit(solver, "the batch size", &batch, sizeof batch));
    TRY(check_range(solver, "the batch size", batch, 1, SGNPCA_MAX_BATCH));
    changing(solver)->batch = batch;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_extra(sgnpca_solver *solver, int extra)
{
    static const char what[] = "the number of extra columns";
    TRY(admit(solver, what, &extra, sizeof extra));
    TRY(check_range(solver, what, extra, 0,
                    solver->n > SGNPCA_MAX_COLUMNS ? SGNPCA_MAX_COLUMNS - solver->p : INT32_MAX));
    changing(solver)->extra = extra;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_center(sgnpca_solver *solver, int center)
{
    center = center != 0;
    TRY(admit(solver, "centring", &center, sizeof center));
    changing(solver)->center = center;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_forget(sgnpca_solver *solver, double forget)
{
    TRY(admit(solver, "the forgetting factor", &forget, sizeof forget));
    if (!(forget >= 1e-6 && forget <= 1)) {
        return FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                    "the forgetting factor must be from 1e-6 to 1, not %g; 0.999 remembers about "
                    "1000 samples",
                    forget);
    }
    changing(solver)->forget = forget;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_seed(sgnpca_solver *solver, uint64_t seed)
{
    TRY(admit(solver, "the seed", &seed, sizeof seed));
    changing(solver)->seed = seed;
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_missing(sgnpca_solver *solver, sgnpca_missing missing)
{
    static const char what[] = "the rule for missing values";
    TRY(solver_usable(solver));
    TRY(team_same(&solver->team, &missing, sizeof missing, what));
    TRY(check_range(solver, what, (int)missing, SGNPCA_MISSING_REFUSE, SGNPCA_MISSING_MEAN));
    if (solver->prepared && missing == SGNPCA_MISSING_MEAN) {
        TRY(screen_begin_filling(solver));
    }
    solver->options.missing = missing;
    return SGNPCA_OK;
}

/* Keeps a copy of the caller's vectors, and a hash of them that is the same on any partition. */
static sgnpca_status keep_vectors(sgnpca_solver *solver, Matrix given, Matrix *copy, uint64_t *hash)
{
    solver_release(solver);
    TRY(solver_allocate(solver, given.columns, copy));
    matrix_copy(given, *copy);
    *hash = 0;
    for (int64_t j = 0; j < copy->columns; j++) {
        *hash += hash_values(entry(*copy, 0, j), copy->rows,
                             (uint64_t)(j * solver->n + solver->rows.first));
    }
    return team_reduce(&solver->team, hash, 1, MPI_UINT64_T, MPI_SUM);
}

static sgnpca_status check_start(sgnpca_solver *solver, Matrix start)
{
    TRY(solver_check_vectors(solver, start.data, start.columns, start.stride, "the start"));
    for (int64_t j = 0; j < start.columns; j++) {
        for (int64_t i = 0; i < start.rows; i++) {
            if (isinf(*entry(start, i, j))) {
                return FAIL(&solver->error, SGNPCA_ERROR_DATA,
                            "start vector %" PRId64 " is infinite at feature %" PRId64, j,
                            solver->rows.first + i);
            }
        }
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_start(sgnpca_solver *solver, const double *vectors, int64_t stride)
{
    TRY(admit(solver, "the start", NULL, 0));
    const Matrix start = {(double *)vectors, solver->rows.count, solver->p, stride};
    TRY(team_agree(&solver->team, check_start(solver, start)));
    return keep_vectors(solver, start, &solver->start, &solver->options.start_hash);
}

static sgnpca_status check_weights(sgnpca_solver *solver, const double *weights)
{
    TRY(solver_check_pointer(solver, weights, solver->rows.count, "the weights"));
    for (int64_t i = 0; weights && i < solver->rows.count; i++) {
        if (!(weights[i] >= 0 && isfinite(weights[i]))) {
            return FAIL(&solver->error, SGNPCA_ERROR_DATA,
                        "the weight of feature %" PRId64
                        " is %g; weights are finite and not negative",
                        solver->rows.first + i, weights[i]);
        }
    }
    return SGNPCA_OK;
}

sgnpca_status sgnpca_set_weights(sgnpca_solver *solver, const double *weights)
{
    TRY(admit(solver, "the weights", NULL, 0));
    TRY(team_agree(&solver->team, check_weights(solver, weights)));
    return keep_vectors(solver, matrix_view((double *)weights, solver->rows.count, 1),
                        &solver->weights, &solver->options.weights_hash);
}

typedef struct {
    const char *what;
    char value[NAME_SIZE];
} Setting;

enum { SETTINGS = 12 };

static void list_settings(const sgnpca_solver *solver, Setting *next)
{
    static const char *const missing[] = {"refuse", "mask", "mean"};
    const Options *options = &solver->options;
    const bool random = !options->method->self_starting;
    Stepsize alpha = {1, 1, 1, 1};
    Error ignored;
    if (options->rule[0]) {
        stepsize_parse(options->rule, options->batch, &alpha, &ignored);
    }
#define LIST(name, ...) (next->what = (name), snprintf(next->value, NAME_SIZE, __VA_ARGS__), next++)
    LIST("the number of features", "%" PRId64, solver->n);
    LIST("the number of components", "%" PRId64, solver->p);
    LIST("the method", "%s", options->method->name);
    LIST("the batch size", "%" PRId64, options->batch);
    LIST("the stepsize", "%.15g / (%.15g (k + %.15g)^%.15g)", alpha.gamma, alpha.c1, alpha.c2,
         alpha.beta);
    LIST("the number of extra columns", "%" PRId64, solver_columns(solver) - solver->p);
    LIST("centring", "%s", options->center ? "on" : "off");
    LIST("the forgetting factor", "%.15g", options->forget);
    LIST("the rule for missing values", "%s", missing[options->missing]);
    LIST("the seed", "%" PRIu64, random ? options->seed : 0);
    LIST("the checksum of the start vectors", "%" PRIx64, random ? options->start_hash : 0);
    LIST("the checksum of the weights", "%" PRIx64, options->weights_hash);
#undef LIST
}

sgnpca_status sgnpca_match(sgnpca_solver *solver, const sgnpca_solver *other)
{
    TRY(solver_usable(solver));
    TRY(team_agree(&solver->team, solver_usable(other) == SGNPCA_OK
                                      ? SGNPCA_OK
                                      : FAIL(&solver->error, SGNPCA_ERROR_ARGUMENT,
                                             "the other solver is null or unusable")));
    Setting mine[SETTINGS], theirs[SETTINGS];
    list_settings(solver, mine);
    list_settings(other, theirs);
    for (int i = 0; i < SETTINGS; i++) {
        if (strcmp(mine[i].value, theirs[i].value) != 0) {
            return FAIL(&solver->error, SGNPCA_ERROR_MISMATCH, "%s is %s, not %s", mine[i].what,
                        mine[i].value, theirs[i].value);
        }
    }
    return SGNPCA_OK;
}
