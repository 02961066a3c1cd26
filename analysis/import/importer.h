/* What an importer is, and what it works with. Each is one file, and one row in import.c. */
#pragma once

#include <math.h>
#include <string.h>

#include "analysis/import/import_hints.h"
#include "analysis/import/text_table.h"
#include "analysis/stats/distribution.h"
#include "core/base.h"
#include "core/clock.h"
#include "core/run_file/run_writer.h"
#include "core/warnings.h"

struct import {
    const char *name;
    const char *tool;
    const struct import_hints *hints;
    struct text_table text;
    struct run_writer *writer;
    struct error *error;
    struct warnings warnings; /* they go with each run that is ended from then on */

    int64_t size; /* of the current run; 0 if the file does not say */
    int64_t duplicates;
    int64_t *rtts_ns; /* STAMP_ABSENT for a lost probe */
    size_t count;
    size_t capacity;
};

struct importer {
    const char *tool;
    bool (*recognises)(const char *line);
    /* Starts at the first line. It need not end its last run of samples. */
    bool (*read)(struct import *import);
};

void import_add(struct import *import, int64_t rtt_ns);

/* Ends the current run of samples, if it has any. */
void import_end_samples(struct import *import);

/* A run of which only figures are known. Its count is 0 if that is not known either. */
void import_summary(struct import *import, const struct distribution *rtt, int64_t sent);

/* Notes that the tool gives half round trips. Returns the factor 2. */
double import_doubling(struct import *import);

/* A number, with a decimal point or comma. NaN if there is none; *end may be NULL. */
double import_number(const char *text, const char **end);

/* The number after `word`, in any case; and that as a time, by the unit after it. NaN if absent. */
double number_after(const char *line, const char *word);
double time_after(const char *line, const char *word);

static inline bool is_sound_time(double ns)
{
    return ns >= 0 && ns < 1e18;
}

/* Names the current line and what is wrong with it. Returns false. */
bool import_refuse(struct import *import, const char *format, ...) PRINTF_LIKE(2);

extern const struct importer perftest_importer;
extern const struct importer ddsperf_importer;
extern const struct importer sockperf_importer;
extern const struct importer irtt_importer;
extern const struct importer ping_importer;
extern const struct importer opendds_importer;
extern const struct importer table_importer;
