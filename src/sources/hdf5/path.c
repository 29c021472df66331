#include "sources/hdf5/path.h"

#include "sources/array/candidates.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

Path path_join(const char *folder, const char *name)
{
    Path path;
    const bool as_it_is = name[0] == '/' || folder[0] == '\0';
    snprintf(path.text, sizeof path.text, "%s%s%s", as_it_is ? "" : folder, as_it_is ? "" : "/",
             name);
    return path;
}

static Path folder_of(Path path)
{
    path.text[base_name(path.text) - path.text] = '\0';
    return path;
}

static bool try_folder(const char *folder, const char *name, Path *found)
{
    *found = path_join(folder, name);
    return access(found->text, F_OK) == 0;
}

bool path_find_source(hid_t dataset, const char *name, Path *found)
{
    Path own = {""}, folder = {""};
    H5Fget_name(dataset, own.text, sizeof own.text);
    if (strcmp(name, ".") == 0) {
        *found = own;
        return true;
    }
    if (name[0] == '/') {
        if (try_folder("", name, found)) {
            return true;
        }
        name = base_name(name);
    }
    for (const char *list = getenv("HDF5_VDS_PREFIX"); list && *list; list += *list == ':') {
        const size_t length = strcspn(list, ":");
        snprintf(folder.text, sizeof folder.text, "%.*s", (int)length, list);
        if (try_folder(folder.text, name, found)) {
            return true;
        }
        list += length;
    }
    const hid_t properties = H5Dget_access_plist(dataset);
    const bool prefixed = H5Pget_virtual_prefix(properties, folder.text, sizeof folder.text) > 0;
    h5_release(properties);
    return (prefixed && try_folder(folder.text, name, found)) ||
           try_folder(folder_of(own).text, name, found) || try_folder("", name, found) ||
           (realpath(own.text, folder.text) && try_folder(folder_of(folder).text, name, found));
}

Path path_expand(const char *pattern, int64_t block, bool *numbered)
{
    Path name = {""};
    for (size_t used = 0; *pattern && used + 32 < sizeof name.text; pattern++) {
        if (pattern[0] == '%' && pattern[1] == 'b') {
            used += (size_t)snprintf(name.text + used, 32, "%lld", (long long)block);
            *numbered = true;
            pattern++;
        } else {
            name.text[used++] = *pattern;
            pattern += pattern[0] == '%' && pattern[1] == '%';
        }
    }
    return name;
}
