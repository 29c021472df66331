#include "core/h5.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

H5Voice h5_silence(void)
{
    H5Voice voice = {0};
    H5Eget_auto2(H5E_DEFAULT, &voice.handler, &voice.context);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return voice;
}

void h5_restore(H5Voice voice) { H5Eset_auto2(H5E_DEFAULT, voice.handler, voice.context); }

/* A failed system call is described at length; its strerror text is what a user can act on. */
static herr_t keep_innermost(unsigned depth, const H5E_error2_t *record, void *context)
{
    static const char marker[] = "error message = '";
    H5Cause *cause = context;
    if (depth == 0 && record->desc) {
        const char *quoted = strstr(record->desc, marker);
        const char *text = quoted ? quoted + strlen(marker) : record->desc;
        snprintf(cause->text, sizeof cause->text, "%.*s", (int)strcspn(text, quoted ? "'" : "\n"),
                 text);
    }
    return 0;
}

H5Cause h5_cause(void)
{
    H5Cause cause = {"HDF5 gave no reason"};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
    return cause;
}

/* Every HDF5 call clears the error stack, so it is set aside for h5_cause meanwhile. */
void h5_release(hid_t id)
{
    if (id > 0) {
        const hid_t stack = H5Eget_current_stack();
        H5Idec_ref(id);
        H5Eset_current_stack(stack);
    }
}

hid_t h5_access(MPI_Comm comm)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    int ranks = 1;
    if (comm != MPI_COMM_NULL) {
        MPI_Comm_size(comm, &ranks);
    }
    if (ranks > 1) {
        H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
    }
    return access;
}

bool h5_write_attribute(hid_t object, const char *name, hid_t type, const void *value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = attribute >= 0 && H5Awrite(attribute, type, value) >= 0;
    h5_release(attribute);
    h5_release(space);
    return written;
}

bool h5_change_attribute(hid_t file, const char *path, const char *name, hid_t type,
                         const void *value)
{
    const hid_t object = H5Oopen(file, path, H5P_DEFAULT);
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const bool written = attribute >= 0 && H5Awrite(attribute, type, value) >= 0;
    h5_release(attribute);
    h5_release(object);
    return written;
}

bool h5_write_text(hid_t object, const char *name, const char *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    const bool written = H5Tset_size(type, H5T_VARIABLE) >= 0 &&
                         H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
                         h5_write_attribute(object, name, type, &text);
    h5_release(type);
    return written;
}

/* Negative unless the attribute exists and holds one element. */
static hid_t open_single(hid_t object, const char *name)
{
    const hid_t attribute = H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : -1;
    const hid_t space = attribute >= 0 ? H5Aget_space(attribute) : -1;
    const bool single = space >= 0 && H5Sget_simple_extent_npoints(space) == 1;
    h5_release(space);
    if (!single) {
        h5_release(attribute);
    }
    return single ? attribute : H5I_INVALID_HID;
}

bool h5_read_attribute(hid_t object, const char *name, hid_t type, void *value)
{
    const hid_t attribute = open_single(object, name);
    const bool read = attribute >= 0 && H5Aread(attribute, type, value) >= 0;
    h5_release(attribute);
    return read;
}

static char *read_string(hid_t attribute, hid_t type)
{
    if (H5Tis_variable_str(type) > 0) {
        char *held = NULL;
        char *text = H5Aread(attribute, type, &held) >= 0 ? strdup(held ? held : "") : NULL;
        H5free_memory(held);
        return text;
    }
    char *text = calloc(H5Tget_size(type) + 1, 1);
    if (text && H5Aread(attribute, type, text) < 0) {
        free(text);
        return NULL;
    }
    return text;
}

char *h5_read_text(hid_t object, const char *name)
{
    const hid_t attribute = open_single(object, name);
    const hid_t type = attribute >= 0 ? H5Aget_type(attribute) : -1;
    char *text =
        type >= 0 && H5Tget_class(type) == H5T_STRING ? read_string(attribute, type) : NULL;
    h5_release(type);
    h5_release(attribute);
    return text;
}

/* A range of flattened features is a few boxes: each takes as many whole slices as fit, along the
 * slowest axis on whose boundary it starts. */
bool h5_select(hid_t space, VectorAxis axis, Rows vectors, Rows rows)
{
    hsize_t extents[H5S_MAX_RANK], start[H5S_MAX_RANK], count[H5S_MAX_RANK];
    const int axes = H5Sget_simple_extent_dims(space, extents, NULL);
    if (axes < 0 || H5Sselect_none(space) < 0) {
        return false;
    }
    if (rows.count == 0 || (axis != VECTOR_ALONE && vectors.count == 0)) {
        return true;
    }
    if (axes == 0) {
        return H5Sselect_all(space) >= 0;
    }
    if (axis != VECTOR_ALONE) {
        const int along = axis == VECTORS_FIRST ? 0 : axes - 1;
        start[along] = (hsize_t)vectors.first;
        count[along] = (hsize_t)vectors.count;
    }
    const int slowest = axis == VECTORS_FIRST, fastest = axes - 1 - (axis == VECTORS_LAST);
    for (hsize_t at = (hsize_t)rows.first, end = at + (hsize_t)rows.count; at < end;) {
        hsize_t index = at, size = 1;
        bool whole = true;
        for (int i = fastest; i >= slowest; i--) {
            if (extents[i] == 0) {
                return false;
            }
            start[i] = index % extents[i];
            index /= extents[i];
            const hsize_t fitting = (end - at) / size, left = extents[i] - start[i];
            count[i] = !whole ? 1 : fitting < left ? fitting : left;
            size *= count[i];
            whole = whole && count[i] == extents[i];
        }
        if (H5Sselect_hyperslab(space, H5S_SELECT_OR, start, NULL, count, NULL) < 0) {
            return false;
        }
        at += size;
    }
    return true;
}
