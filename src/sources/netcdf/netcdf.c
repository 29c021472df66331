/* NetCDF's classic, 64-bit offset and CDF-5 formats. NetCDF-4 is HDF5. */
#include "sources/array/reader.h"
#include "sources/file.h"
#include "sources/netcdf/header.h"

#include <fcntl.h>
#include <pnetcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    Variable variable;
    bool opened;
    Array array;
    Reader reader;
} NetCdf;

static bool recognises(const Probe *probe)
{
    return probe->length >= 4 && memcmp(probe->head, "CDF", 3) == 0 &&
           (probe->head[3] == 1 || probe->head[3] == 2 || probe->head[3] == 5);
}

/* PnetCDF takes all before a colon for a file system's name, and WRF's files have the time of day
 * in theirs. Such a file is opened through its descriptor. */
static sgnpca_status open_file(Source *source, MPI_Comm comm, int *file)
{
    char alias[32];
    const int descriptor = strchr(source->path, ':') ? open(source->path, O_RDONLY) : -1;
    snprintf(alias, sizeof alias, "/dev/fd/%d", descriptor);
    const int code =
        ncmpi_open(comm, descriptor >= 0 ? alias : source->path, NC_NOWRITE, MPI_INFO_NULL, file);
    if (descriptor >= 0) {
        close(descriptor);
    }
    /* Padding that is not zero is harmless, and the file is open all the same. */
    return netcdf_check(source, code == NC_ENULLPAD ? NC_NOERR : code);
}

/* PnetCDF delivers this machine's byte order, and the encoding expects the file's. */
static void restore_byte_order(unsigned char *bytes, int64_t count, int size)
{
    for (; __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && count > 0; count--, bytes += size) {
        for (int i = 0; i < size / 2; i++) {
            const unsigned char kept = bytes[i];
            bytes[i] = bytes[size - 1 - i];
            bytes[size - 1 - i] = kept;
        }
    }
}

static sgnpca_status read_box(Source *source, const Box *box, void *stored)
{
    const NetCdf *netcdf = source->state;
    const Array *array = &netcdf->array;
    MPI_Offset start[ARRAY_MAX_AXES] = {0}, count[ARRAY_MAX_AXES] = {0};
    int64_t values = box != NULL;
    for (int i = 0; box && i < array->axes; i++) {
        start[i] = box->start[i];
        count[i] = box->count[i];
        values *= count[i];
    }
    TRY(netcdf_check(source, (array->collective ? ncmpi_get_vara_all : ncmpi_get_vara)(
                                 netcdf->variable.file, netcdf->variable.id, start, count, stored,
                                 0, MPI_DATATYPE_NULL)));
    restore_byte_order(stored, values, array->encoding.element.size);
    return SGNPCA_OK;
}

static const char *format_name(int file)
{
    int format = NC_FORMAT_CLASSIC;
    ncmpi_inq_format(file, &format);
    return format == NC_FORMAT_CDF5   ? "NetCDF CDF-5"
           : format == NC_FORMAT_CDF2 ? "NetCDF 64-bit offset"
                                      : "NetCDF classic";
}

static sgnpca_status netcdf_open(Source *source)
{
    Team *team = source->team;
    const bool collective = source->options->collective && team->size > 1;
    NetCdf *netcdf = source->state = calloc(1, sizeof *netcdf);
    const sgnpca_status allocated = netcdf ? SGNPCA_OK : out_of_memory(team->error);
    TRY(collective ? team_agree(team, allocated) : allocated);

    int *file = &netcdf->variable.file;
    TRY(open_file(source, collective ? team->comm : MPI_COMM_SELF, file));
    netcdf->opened = true;
    source->facts.format = format_name(*file);
    TRY(netcdf_check(source, ncmpi_begin_indep_data(*file)));
    const sgnpca_status status = header_read(source, &netcdf->variable, &netcdf->array);
    if (collective) {
        ncmpi_end_indep_data(*file);
    }
    TRY(status);
    netcdf->array.read_box = read_box;
    netcdf->array.collective = collective;
    return reader_open(&netcdf->reader, source, &netcdf->array);
}

static sgnpca_status netcdf_read(Source *source, int64_t first, Rows rows, Destination into,
                                 int64_t *count)
{
    (void)count;
    NetCdf *netcdf = source->state;
    return reader_read(&netcdf->reader, first, rows, into);
}

static void netcdf_close(Source *source)
{
    NetCdf *netcdf = source->state;
    if (netcdf) {
        reader_close(&netcdf->reader);
        if (netcdf->opened) {
            ncmpi_close(netcdf->variable.file);
        }
        free(netcdf);
    }
}

const Format netcdf_format = {recognises, netcdf_open, netcdf_read, netcdf_close};
