#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *sgnpca_version(void) { return SGNPCA_VERSION; }

const char *sgnpca_status_text(sgnpca_status status)
{
#define TEXT(name, text) text,
    static const char *const texts[] = {SGNPCA_STATUSES(TEXT)};
#undef TEXT
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

/* Formats apart from the message, which may itself be an argument. */
static void compose(Error *error, const char *format, va_list arguments, const char *tail)
{
    char text[ERROR_MESSAGE_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    const size_t used = strlen(text);
    snprintf(text + used, sizeof text - used, "%s", tail);
    memcpy(error->message, text, strlen(text) + 1);
}

void error_format(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    compose(error, format, arguments, "");
    va_end(arguments);
}

void error_prefix(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    compose(error, format, arguments, error->message);
    va_end(arguments);
}
