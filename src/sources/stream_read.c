/* Goes through the samples of a stream, from one input to the next. */
#include "sources/stream_state.h"

#include "core/clock.h"
#include "sources/flat.h"
#include "sources/shape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { DISCARD_VALUES = 1 << 18 };

bool stream_ended(const Stream *stream) { return stream->current == stream->count; }

/* Agreed. */
static sgnpca_status enter_input(Stream *stream)
{
    const Input *input = &stream->inputs[stream->current];
    TRY(stamp_check(stream->team, input->name, input->stamp));
    if (stream->open != stream->current) {
        TRY(stream_open_source(stream, stream->current));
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
        TRY(stream_about(stream, stream->current,
                         read_input(stream, destination_at(into, *count, 0), deadline, &got)));
        stalled = stream->source.stalled;
        *count += got;
        advance(stream, got);
    }
    return stream_ended(stream) && stream->position == 0 ? stream_refuse_empty(stream) : SGNPCA_OK;
}

sgnpca_status stream_verify(const Stream *stream)
{
    return window_was_lost()
               ? stream_about(
                     stream, stream->lender,
                     FAIL(stream->team->error, SGNPCA_ERROR_IO,
                          "was cut off, or its disk failed, while it was being read; run again "
                          "once it is complete"))
               : SGNPCA_OK;
}

/* A rank whose loan was lost still reads, as the others may wait for it. */
sgnpca_status stream_read(Stream *stream, Destination into, int64_t *count)
{
    window_close(&stream->window);
    TRY(read_until(stream, into, clock_seconds() + stream->patience, count));
    return stream_verify(stream);
}

/* An input's last samples are never lent, so every loan is followed by a read that verifies it.
 * Within an input that is flat, ranks need not choose alike, as neither way communicates. */
sgnpca_status stream_borrow(Stream *stream, Destination *into, int64_t *count)
{
    window_close(&stream->window);
    advance(stream, 0);
    if (!stream_ended(stream) && !stream->entered) {
        TRY(stream_about(stream, stream->current, enter_input(stream)));
    }
    Flat *flat = stream_ended(stream) ? NULL : stream->source.flat;
    if (!flat || into->count >= stream->inputs[stream->current].length - stream->index ||
        !flat_lend(flat, stream->index, stream->facts.rows, &stream->window, into)) {
        return stream_read(stream, *into, count);
    }
    TRY(stream_verify(stream));
    stream->lender = stream->current;
    *count = into->count;
    advance(stream, *count);
    return SGNPCA_OK;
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
    return stream_about(stream, pipe, status);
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
