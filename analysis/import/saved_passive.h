/* The figures of a saved capture or transit. */
#pragma once

#include "core/run_file/run_reader.h"

bool saved_run_is_passive(const struct saved_run *run);

/* Appends a RUN for each protocol of a capture, or one object like transit's own result. */
void saved_passive_summarise(const struct saved_run *run, json_t *runs, json_t *warnings);
