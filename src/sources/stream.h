/* Inputs of any formats, read in order as one sequence of samples.
 *
 * An input is a path, "-" for standard input, or "gen:KIND,KEY=VALUE,..." for generated data.
 * Failures go to the team's error and begin with the input's name. */
#pragma once

#include "sources/source.h"

typedef struct Stream Stream;

typedef struct {
    Shape shape;
    int64_t features;
    Rows rows;               /* this rank's: the even split */
    int64_t samples;         /* SAMPLES_UNKNOWN if an input is a pipe, which is read only once */
    sgnpca_type type;        /* the narrower one that holds every value exactly */
    const AxisLabel *labels; /* one an axis, from the first input */
} StreamFacts;

/* Collective, and agreed. Checks every input's shape. The arguments must outlive the stream. */
sgnpca_status stream_open(Team *team, const char *const *inputs, int count,
                          const SourceOptions *options, Stream **stream);

/* Collective. Accepts null. */
void stream_close(Stream *stream);

const StreamFacts *stream_facts(const Stream *stream);
const SourceFacts *stream_input_facts(const Stream *stream, int input);

/* Collective, but a failure may be this rank's alone: the caller agrees on it before it reads
 * again. *count is less than into.count only at the end of the stream. */
sgnpca_status stream_read(Stream *stream, Destination into, int64_t *count);

/* The same, but it may point *into at samples that the stream lends, until its next read. They must
 * not be written to. */
sgnpca_status stream_borrow(Stream *stream, Destination *into, int64_t *count);

/* Local. Fails if lent samples were lost while they were in use, as the next read would. */
sgnpca_status stream_verify(const Stream *stream);

/* From now on a read waits at most this long for a pipe, and may so return fewer samples, or none,
 * before the end. stream_ended, the same on every rank, tells the two apart. */
void stream_set_patience(Stream *stream, double seconds);
bool stream_ended(const Stream *stream);

/* Collective, and agreed. A pipe goes forward only, by discarding samples. */
sgnpca_status stream_seek(Stream *stream, int64_t sample);

/* Which input holds a sample that has been read, and the sample's index within it. */
int stream_locate(const Stream *stream, int64_t sample, int64_t *index);
