/* Opens the inputs, and checks that they make one stream. */
#include "sources/stream_state.h"

#include "sources/shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_INPUT = -1 };

sgnpca_status stream_about(const Stream *stream, int input, sgnpca_status status)
{
    if (status != SGNPCA_OK) {
        const char *name = stream->inputs[input].name;
        error_prefix(stream->team->error, "%s: ", strcmp(name, "-") == 0 ? "standard input" : name);
    }
    return status;
}

static void free_labels(AxisLabel *labels)
{
    for (int axis = 0; axis < SGNPCA_MAX_AXES; axis++) {
        free(labels[axis].name);
        free(labels[axis].units);
        free(labels[axis].coordinates);
        labels[axis] = (AxisLabel){0};
    }
}

static void close_source(Stream *stream)
{
    if (stream->open != NO_INPUT) {
        stream->source.format->close(&stream->source);
        free_labels(stream->source.labels);
        stream->open = NO_INPUT;
    }
}

sgnpca_status stream_open_source(Stream *stream, int input)
{
    close_source(stream);
    stream->source = (Source){.path = stream->inputs[input].name,
                              .options = stream->options,
                              .team = stream->team,
                              .format = stream->inputs[input].format};
    stream->open = input;
    const sgnpca_status status =
        team_agree(stream->team, stream->source.format->open(&stream->source));
    if (status != SGNPCA_OK) {
        close_source(stream);
    }
    return status;
}

static sgnpca_status check_names(const Stream *stream, int number)
{
    const FeatureNames names = stream->inputs[number].facts.names;
    for (int i = number - 1; i >= 0 && names.in_order != 0; i--) {
        const FeatureNames earlier = stream->inputs[i].facts.names;
        if (earlier.in_order == names.in_order) {
            break;
        }
        if (earlier.in_any_order == names.in_any_order) {
            return FAIL(stream->team->error, SGNPCA_ERROR_DATA,
                        "has the columns of %s in another order; save them in the same order",
                        stream->inputs[i].name);
        }
    }
    return SGNPCA_OK;
}

/* `model` is the input that the stream has its shape and labels from: the first with a grid. */
static sgnpca_status check_input(Stream *stream, int number, int *model)
{
    Input *input = &stream->inputs[number];
    StreamFacts *facts = &stream->facts;
    Error *error = stream->team->error;
    TRY(format_identify(stream->team, input->name, stream->options, &input->format, &input->stamp));
    TRY(stream_open_source(stream, number));
    input->facts = stream->source.facts;
    input->length = input->facts.samples;
    TRY(check_names(stream, number));

    const Shape *shape = &input->facts.shape;
    if (number > 0 && !shapes_agree(shape, &facts->shape)) {
        return FAIL(error, SGNPCA_ERROR_DATA,
                    "its samples have the shape %s, but those of %s have the shape %s; all inputs "
                    "must have the same features",
                    shape_text(shape).text, stream->inputs[*model].name,
                    shape_text(&facts->shape).text);
    }
    if (number == 0 || (shape_long_axes(shape) > 1 && shape_long_axes(&facts->shape) <= 1)) {
        *model = number;
        facts->shape = *shape;
        free_labels(stream->labels);
        memcpy(stream->labels, stream->source.labels, sizeof stream->labels);
        memset(stream->source.labels, 0, sizeof stream->labels);
    }
    if (!input->facts.fits_float && input->length != 0) {
        facts->type = SGNPCA_DOUBLE;
    }
    if (input->length == SAMPLES_UNKNOWN || facts->samples == SAMPLES_UNKNOWN) {
        facts->samples = SAMPLES_UNKNOWN;
    } else if (__builtin_add_overflow(facts->samples, input->length, &facts->samples)) {
        return FAIL(error, SGNPCA_ERROR_DATA, "makes more samples than can be counted");
    }
    return SGNPCA_OK;
}

sgnpca_status stream_refuse_empty(const Stream *stream)
{
    return stream_about(stream, 0,
                        FAIL(stream->team->error, SGNPCA_ERROR_DATA, "holds no samples%s",
                             stream->count > 1 ? ", nor does any other input" : ""));
}

static sgnpca_status check_inputs(Stream *stream, const char *const *names)
{
    int model = 0;
    for (int i = 0; i < stream->count; i++) {
        stream->inputs[i].name = names[i];
        TRY(stream_about(stream, i, check_input(stream, i, &model)));
    }
    StreamFacts *facts = &stream->facts;
    facts->features = shape_features(&facts->shape);
    facts->rows = rows_even_split(facts->features, stream->team->rank, stream->team->size);
    return facts->samples == 0 ? stream_refuse_empty(stream) : SGNPCA_OK;
}

sgnpca_status stream_open(Team *team, const char *const *inputs, int count,
                          const SourceOptions *options, Stream **stream)
{
    *stream = NULL;
    if (count < 1) {
        return FAIL(team->error, SGNPCA_ERROR_ARGUMENT, "no input is named");
    }
    Stream *made = malloc(sizeof *made);
    if (made != NULL) {
        *made = (Stream){.team = team,
                         .options = options,
                         .inputs = calloc((size_t)count, sizeof(Input)),
                         .count = count,
                         .facts = {.type = SGNPCA_FLOAT, .labels = made->labels},
                         .patience = INFINITY,
                         .open = NO_INPUT};
    }
    sgnpca_status status = team_agree(
        team, made != NULL && made->inputs != NULL ? SGNPCA_OK : out_of_memory(team->error));
    if (status == SGNPCA_OK) {
        status = check_inputs(made, inputs);
    }
    if (status == SGNPCA_OK) {
        *stream = made;
    } else {
        stream_close(made);
    }
    return status;
}

void stream_close(Stream *stream)
{
    if (stream != NULL) {
        window_close(&stream->window);
        close_source(stream);
        free_labels(stream->labels);
        free(stream->inputs);
        free(stream);
    }
}

const StreamFacts *stream_facts(const Stream *stream) { return &stream->facts; }

const SourceFacts *stream_input_facts(const Stream *stream, int input)
{
    return &stream->inputs[input].facts;
}

void stream_set_patience(Stream *stream, double seconds) { stream->patience = seconds; }
