/* libFuzzer target: the decoder of the wire format named by SGR_FUZZ. */
#include "registry/family.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);

/* A printer that reads all that it is shown, so that the sanitizers check it. */
typedef struct reader {
    sgr_printer printer;
    int depth;
    volatile size_t sum;
} reader;

static void on_name(sgr_printer *self, const char *name)
{
    ((reader *)self)->sum += name ? strlen(name) : 0;
}

static void on_open(sgr_printer *self, const char *name)
{
    on_name(self, name);
    ((reader *)self)->depth++;
}

static void on_close(sgr_printer *self)
{
    if (--((reader *)self)->depth < 0) {
        abort();
    }
}

static void on_number(sgr_printer *self, const char *name, int64_t value)
{
    on_name(self, name);
    ((reader *)self)->sum += (size_t)value;
}

static void on_flag(sgr_printer *self, const char *name, bool value)
{
    on_number(self, name, value);
}

static void on_text(sgr_printer *self, const char *name, const char *value)
{
    on_name(self, name);
    on_name(self, value);
}

static void on_bytes(sgr_printer *self, const char *name, const uint8_t *data, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        on_number(self, name, data[i]);
    }
}

static const sgr_format *chosen_format(void)
{
    const char *name = getenv("SGR_FUZZ");
    for (size_t i = 0; name && sgr_format_at(i); i++) {
        if (strcmp(sgr_format_at(i)->name, name) == 0) {
            return sgr_format_at(i);
        }
    }
    abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length)
{
    static const sgr_format *format;
    format = format ? format : chosen_format();
    reader self = {.printer = {on_open, on_open, on_close, on_number, on_flag, on_text, on_bytes,
                               on_bytes, on_name}};
    if (!format->print(data, length, &self.printer) && self.depth != 0) {
        abort();
    }
    return 0;
}
