/* Every command's options, in one table from which both parsing and --help come. */
#pragma once

#include <stddef.h>

#include "cli/options.h"

enum option_kind {
    FLAG,
    TEXT,
    PREFIXES,
    LIST, /* a text that can be given again */
    COUNT,
    TIME,
    QUANTITY,
    CHOICE,
};

struct option_row {
    const char *name;
    const char *value_name;
    enum option_kind kind;
    size_t at; /* in struct options */
    const char *help;
    double low;
    double high;
    const char *const *choices; /* ends with NULL; "" is a gap */
    char letter;
};

extern const struct option_row option_rows[];
extern const size_t option_count;

/* What the option does in this command. */
const char *option_help(const struct option_row *row, const char *command);
