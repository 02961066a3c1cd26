/* The key of STAMP's authenticated mode, from a file of hexadecimal digits. */
#pragma once

#include "core/error.h"
#include "wire/stamp_auth.h"

bool key_file_read(const char *name, struct stamp_key *key, struct error *error);
