/* The formats of export that fill a folder. Each adds what it writes to `files`. */
#pragma once

#include "measure/spec/output_spec.h"
#include "measure/spec/reading_spec.h"

bool export_charts(const struct reading_spec *spec, const struct output_spec *output,
                   struct texts *files, struct warnings *warnings, struct error *error);
bool export_opendds(const struct reading_spec *spec, const struct output_spec *output,
                    struct texts *files, struct warnings *warnings, struct error *error);
