/* What capture and transit share: their run file, and their account of the packets. */
#pragma once

#include "capture/decode/decoder.h"
#include "cli/options.h"
#include "core/run_file/run_writer.h"

#define PASSIVE_OPTIONS "filter switch-stamps stamps duration count " TUNING_OPTIONS OUTPUT_OPTIONS

/* "kernel" or "hardware" if `live`; otherwise the switch's format, or "file". */
const char *passive_stamp_name(const struct options *options, bool live, enum stamp_source source);

/* Takes `conditions`. The samples have the stamps of `source` at the points in the mask. */
void passive_begin_run(struct run_writer *writer, const char *path, json_t *conditions,
                       enum stamp_source source, unsigned points);

/* Saves the members of the result that cannot be worked out from the samples again. */
bool passive_end_run(struct run_writer *writer, const json_t *result, const char *const *keys,
                     struct error *error);

/* Fails if there were packets, and none had a stamp. */
bool passive_count_packets(struct decode_counts counts, const struct source_counts *source,
                           json_t *result, struct error *error);
