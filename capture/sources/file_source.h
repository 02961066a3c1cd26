/* Packets from capture files. The kind of each is found from its content. */
#pragma once

#include <jansson.h>

#include "capture/sources/packet.h"
#include "core/error.h"

/*
 * Reads the files as one capture, in the order of their first packets. "-" is the standard input.
 * A file that is cut off or damaged gives its packets up to there, and a warning.
 */
bool file_source_read(const char *const *names, size_t count, struct packet_sink sink,
                      struct source_counts *counts, json_t *warnings, struct error *error);
