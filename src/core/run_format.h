/* The run file's layout, shared by its writer and its reader. docs/formats.md describes it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "core/bytes.h"

#define RUN_MAGIC "\x89twohop\n"
#define BLOCK_RUN "RUN "
#define BLOCK_DATA "DATA"
#define BLOCK_INFO "INFO"

enum {
    RUN_FORMAT_VERSION = 1,
    RUN_MAGIC_SIZE = 8,
    RUN_HEADER_SIZE = 16,
    BLOCK_TYPE_SIZE = 4,
    BLOCK_LENGTH_AT = 4,
    BLOCK_CHECKSUM_AT = 8,
    BLOCK_HEADER_SIZE = 16,
    BLOCK_SIZE_LIMIT = 1 << 28,
};

/* The sum of the block's 64-bit words, leaving out the checksum itself. */
static inline uint64_t block_checksum(const uint8_t *block, size_t payload_size)
{
    uint64_t sum = load_le64(block);

    for (size_t at = 0; at < payload_size; at += 8)
        sum += load_le64(block + BLOCK_HEADER_SIZE + at);
    return sum;
}
