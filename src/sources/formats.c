#include "sources/formats.h"

#include "sources/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* Those with a signature come before those that are told by likeness. */
static const Format *const formats[] = {
    &netcdf_format,
    &hdf5_format,
    &npy_format,
};
enum { FORMAT_COUNT = sizeof formats / sizeof *formats, HEAD_BYTES = 8192 };

/* Places beyond the table, for inputs that are known without a look at their content. */
enum { PIPE = FORMAT_COUNT, GENERATOR };

typedef struct {
    const char *bytes;
    size_t offset;
    const char *advice;
} Signature;

static const Signature unreadable[] = {
    {"\x1F\x8B\x08", 0, "is compressed by gzip and is not IDX; unpack it with gunzip"},
    {"1AY&SY", 4, "is compressed by bzip2; unpack it with bunzip2"},
    {"\xFD"
     "7zXZ",
     0, "is compressed by xz; unpack it with unxz"},
    {"\x28\xB5\x2F\xFD", 0, "is compressed by zstd; unpack it with unzstd"},
    {"PK\x03\x04", 0,
     "is a zip archive; unzip an .npz file and name the .npy inside it, or save a spreadsheet "
     "(.xlsx, .ods) as CSV"},
    {"\xD0\xCF\x11\xE0", 0, "is an Excel workbook or another Office file; save it as CSV"},
    {"ustar", 257, "is a tar archive; unpack it with tar -xf and name the files inside it"},
    {"MATLAB 5.0", 0, "is a MATLAB file from before version 7.3; save it again with -v7.3"},
    {"GRIB", 0, "is a GRIB file; convert it to NetCDF, for example with cdo -f nc copy"},
    {"\x0E\x03\x13\x01", 0, "is an HDF4 file; convert it with h4toh5"},
    {"PAR1\x15", 0, "is a Parquet file; save the table as .npy, HDF5 or CSV"},
    {"version https://git-lfs", 0, "is a Git LFS pointer; fetch the data with git lfs pull"},
};

static const char *advice_for(const Probe *probe)
{
    for (size_t i = 0; i < sizeof unreadable / sizeof *unreadable; i++) {
        const Signature *signature = &unreadable[i];
        const size_t length = strlen(signature->bytes);
        if (probe->length >= signature->offset + length &&
            memcmp(probe->head + signature->offset, signature->bytes, length) == 0) {
            return signature->advice;
        }
    }
    return NULL;
}

static sgnpca_status identify_file(const char *path, const SourceOptions *options, Error *error,
                                   int64_t *place)
{
    unsigned char head[HEAD_BYTES];
    Probe probe = {.path = path, .head = head, .raw_expected = options->raw_type != NULL};
    TRY(file_read_head(path, error, sizeof head, head, &probe.length, &probe.file_size));
    if (probe.length == 0) {
        return FAIL(error, SGNPCA_ERROR_FORMAT, "is empty; write it again or leave it out");
    }
    const char *advice = advice_for(&probe);
    for (*place = 0; *place < FORMAT_COUNT; ++*place) {
        if (advice == NULL && formats[*place]->recognises(&probe)) {
            return SGNPCA_OK;
        }
    }
    return FAIL(error, SGNPCA_ERROR_FORMAT, "%s",
                advice != NULL ? advice
                               : "is not HDF5, NetCDF, .npy, IDX, CIFAR-10 or CSV, or is damaged; "
                                 "for bare numbers give --raw TYPE and --width N");
}

bool is_standard_input(const char *input)
{
    return strcmp(input, "-") == 0 || strcmp(input, "/dev/stdin") == 0 ||
           strcmp(input, "/dev/fd/0") == 0;
}

static Stamp stamp_of(const struct stat *status)
{
    return (Stamp){status->st_size, status->st_mtim.tv_sec, status->st_mtim.tv_nsec};
}

typedef struct {
    int64_t place;
    Stamp stamp;
} Finding;

static sgnpca_status identify(const char *input, const SourceOptions *options, Error *error,
                              Finding *finding)
{
    finding->place = strncmp(input, "gen:", 4) == 0 ? GENERATOR : PIPE;
    if (finding->place == GENERATOR || is_standard_input(input)) {
        return SGNPCA_OK;
    }
    struct stat status;
    if (stat(input, &status) != 0) {
        return FAIL(error, SGNPCA_ERROR_IO, "cannot be opened: %s; check the path",
                    strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        return FAIL(error, SGNPCA_ERROR_IO, "is a directory; name the files in it, as in %s%s*",
                    input, input[strlen(input) - 1] == '/' ? "" : "/");
    }
    if (!S_ISREG(status.st_mode)) {
        return SGNPCA_OK;
    }
    finding->stamp = stamp_of(&status);
    return identify_file(input, options, error, &finding->place);
}

sgnpca_status format_identify(Team *team, const char *input, const SourceOptions *options,
                              const Format **format, Stamp *stamp)
{
    Finding finding = {0};
    TRY(team_agree(team,
                   team->rank == 0 ? identify(input, options, team->error, &finding) : SGNPCA_OK));
    TRY(team_broadcast(team, &finding, sizeof finding));
    if (finding.place == PIPE) {
        return FAIL(team->error, SGNPCA_ERROR_FORMAT, "is not a file");
    }
    *format = finding.place == GENERATOR ? &generator_format : formats[finding.place];
    *stamp = finding.stamp;
    return SGNPCA_OK;
}

static sgnpca_status compare_stamp(const char *path, Stamp stamp, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return FAIL(error, SGNPCA_ERROR_IO, "has gone since the inputs were checked: %s",
                    strerror(errno));
    }
    const Stamp now = stamp_of(&status);
    if (memcmp(&now, &stamp, sizeof now) != 0) {
        return FAIL(error, SGNPCA_ERROR_IO,
                    "has changed since the inputs were checked; run again once it is complete");
    }
    return SGNPCA_OK;
}

sgnpca_status stamp_check(Team *team, const char *input, Stamp stamp)
{
    const bool looks = team->rank == 0 && stamp.size > 0;
    return team_agree(team, looks ? compare_stamp(input, stamp, team->error) : SGNPCA_OK);
}
