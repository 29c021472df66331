#include "sources/stream.h"

#include "core/clock.h"
#include "sources/file.h"
#include "sources/formats.h"
#include "sources/shape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_INPUT = -1, DISCARD_VALUES = 1 << 18 };

typedef struct {
    const char *name;
    const Format *format;
    Stamp stamp;
    SourceFacts facts;
    int64_t length; /* its samples; for a pipe, SAMPLES_UNKNOWN until it has ended */
} Input;

struct Stream {
    Team *team;
    const SourceOptions *options;
    Input *inputs;
    int count;
    StreamFacts facts;
    AxisLabel labels[SGNPCA_MAX_AXES];
    double patience;

    Source source; /* one input at most is open, however many there are */
    int open;

    /* The next sample is number `index` of input `current`, and number `position` of all. */
    int current;
    int64_t index, position;
    bool entered; /* whether `current` is open and has been found unchanged */
};

static sgnpca_status about(const Stream *stream, int input, sgnpca_status status)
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

/* Agreed. */
static sgnpca_status open_source(Stream *stream, int input)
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
    TRY(open_source(stream, number));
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

static sgnpca_status refuse_empty(const Stream *stream)
{
    return about(stream, 0,
                 FAIL(stream->team->error, SGNPCA_ERROR_DATA, "holds no samples%s",
                      stream->count > 1 ? ", nor does any other input" : ""));
}

static sgnpca_status check_inputs(Stream *stream, const char *const *names)
{
    int model = 0;
    for (int i = 0; i < stream->count; i++) {
        stream->inputs[i].name = names[i];
        TRY(about(stream, i, check_input(stream, i, &model)));
    }
    StreamFacts *facts = &stream->facts;
    facts->features = shape_features(&facts->shape);
    facts->rows = rows_even_split(facts->features, stream->team->rank, stream->team->size);
    return facts->samples == 0 ? refuse_empty(stream) : SGNPCA_OK;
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

bool stream_ended(const Stream *stream) { return stream->current == stream->count; }

/* Agreed. */
static sgnpca_status enter_input(Stream *stream)
{
    const Input *input = &stream->inputs[stream->current];
    TRY(stamp_check(stream->team, input->name, input->stamp));
    if (stream->open != stream->current) {
        TRY(open_source(stream, stream->current));
    }
    const SourceFacts *now = &stream->source.facts;
    if (now->samples != input->facts.samples || !shapes_agree(&now->shape, &input->facts.shape)) {
        return FAIL(stream->team->error, SGNPCA_ERROR_IO,
                    "has changed its shape since the inputs were checked");
    }
    stream->entered = true;
    return SGNPCA_OK;
}

/* Counts samples of the current input as read, and moves on to an input that has more. */
static void advance(Stream *stream, int64_t samples)
{
    stream->index += samples;
    stream->position += samples;
    while (!stream_ended(stream) && stream->index == stream->inputs[stream->current].length) {
        stream->current++;
        stream->index = 0;
        stream->entered = false;
    }
}

/* Reads from the current input alone. A failure is agreed if the ranks are about to go on to the
 * next one together. */
static sgnpca_status read_input(Stream *stream, Destination into, double deadline, int64_t *count)
{
    if (!stream->entered) {
        TRY(enter_input(stream));
    }
    Input *input = &stream->inputs[stream->current];
    Source *source = &stream->source;
    const int64_t wanted = into.count;
    if (input->length != SAMPLES_UNKNOWN) {
        into.count = smaller(wanted, input->length - stream->index);
    }
    *count = into.count;
    source->deadline = deadline;
    const sgnpca_status status =
        source->format->read(source, stream->index, stream->facts.rows, into, count);
    if (status == SGNPCA_OK && *count < into.count && !source->stalled) {
        input->length = stream->index + *count;
    }
    return into.count < wanted ? team_agree(stream->team, status) : status;
}

static sgnpca_status read_until(Stream *stream, Destination into, double deadline, int64_t *count)
{
    *count = 0;
    advance(stream, 0);
    for (bool stalled = false; *count < into.count && !stream_ended(stream) && !stalled;) {
        int64_t got = 0;
        TRY(about(stream, stream->current,
                  read_input(stream, destination_at(into, *count, 0), deadline, &got)));
        stalled = stream->source.stalled;
        *count += got;
        advance(stream, got);
    }
    return stream_ended(stream) && stream->position == 0 ? refuse_empty(stream) : SGNPCA_OK;
}

sgnpca_status stream_read(Stream *stream, Destination into, int64_t *count)
{
    return read_until(stream, into, clock_seconds() + stream->patience, count);
}

/* Agreed. Stops early at the pipe's end. */
static sgnpca_status discard_from_pipe(Stream *stream, int64_t sample)
{
    Team *team = stream->team;
    const int pipe = stream->current;
    const int64_t rows = larger(1, stream->facts.rows.count);
    const int64_t most = 1 + DISCARD_VALUES / stream->facts.features;
    Destination bin = {malloc((size_t)(most * rows) * sizeof(float)), SGNPCA_FLOAT, most, rows};
    sgnpca_status status =
        team_agree(team, bin.data != NULL ? SGNPCA_OK : out_of_memory(team->error));
    while (status == SGNPCA_OK && stream->position < sample && stream->current == pipe) {
        int64_t got = 0;
        bin.count = smaller(most, sample - stream->position);
        status = team_agree(team, read_input(stream, bin, INFINITY, &got));
        advance(stream, got);
    }
    free(bin.data);
    return about(stream, pipe, status);
}

sgnpca_status stream_seek(Stream *stream, int64_t sample)
{
    if (sample < stream->position) {
        if (stream->facts.samples == SAMPLES_UNKNOWN) {
            return FAIL(stream->team->error, SGNPCA_ERROR_ORDER,
                        "a pipe can be read only once; save its data to a file for further passes");
        }
        stream->current = 0;
        stream->index = stream->position = 0;
        stream->entered = false;
    }
    advance(stream, 0);
    while (stream->position < sample && !stream_ended(stream)) {
        const int64_t length = stream->inputs[stream->current].length;
        if (length == SAMPLES_UNKNOWN) {
            TRY(discard_from_pipe(stream, sample));
        } else {
            advance(stream, smaller(sample - stream->position, length - stream->index));
        }
    }
    if (stream->position != sample) {
        return FAIL(stream->team->error, SGNPCA_ERROR_DATA,
                    "the inputs end after %" PRId64 " samples, before sample %" PRId64,
                    stream->position, sample);
    }
    return SGNPCA_OK;
}

int stream_locate(const Stream *stream, int64_t sample, int64_t *index)
{
    int input = 0;
    for (; input < stream->count - 1; input++) {
        const int64_t length = stream->inputs[input].length;
        if (length == SAMPLES_UNKNOWN || sample < length) {
            break;
        }
        sample -= length;
    }
    *index = sample;
    return input;
}
