/* Other tools' results, turned into a run file in memory. The tool is found from the content. */
#pragma once

#include <jansson.h>

#include "core/input.h"

enum measure {
    MEASURE_UNSAID,
    MEASURE_ROUND_TRIP,
    MEASURE_ONE_WAY,
};

enum decimal_mark {
    DECIMAL_UNSAID,
    DECIMAL_POINT,
    DECIMAL_COMMA,
};

/* What the user says of a plain table, where its heading does not. Zero says nothing. */
struct import_hints {
    const char *column;
    int64_t unit_ns;
    enum measure measure;
    enum decimal_mark decimal;
};

/* Opens a run file as it is, and anything else through its importer. */
bool import_open(struct input *input, const char *path, const struct import_hints *hints,
                 struct error *error);
