#include "core/byte_stream.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include "core/base.h"
#include "core/bytes.h"

enum {
    CHUNK_SIZE = 1 << 17, /* it stays in the CPU's cache while it is parsed */
    MAGIC_SIZE = 4,
    GZIP_MAGIC = 0x1F8B,
    GZIP_WINDOW_BITS = 15 + 16,
};

struct stream_source {
    int descriptor; /* or -1, for the bytes that follow */
    const uint8_t *unread;
    size_t unread_size;
    uint8_t *buffer;
    size_t capacity;

    bool is_gzip;
    z_stream gzip;
    ZSTD_DStream *zstd;
    bool within_frame;
    ZSTD_inBuffer packed;
    uint8_t packed_bytes[CHUNK_SIZE];
};

static size_t read_some(struct byte_stream *stream, uint8_t *to, size_t room)
{
    struct stream_source *source = stream->source;
    ssize_t size;

    if (source->descriptor < 0) {
        room = MIN(room, source->unread_size);
        memcpy(to, source->unread, room);
        source->unread += room;
        source->unread_size -= room;
        return room;
    }
    do
        size = read(source->descriptor, to, room);
    while (size < 0 && errno == EINTR && !stop_requested);
    if (size < 0 && errno != EINTR)
        stream->fault = errno == EISDIR ? "it is a directory" : "it cannot be read";
    return (size_t)MAX(size, 0);
}

static bool is_zstd(const uint8_t *magic)
{
    return load_le32(magic) == ZSTD_MAGICNUMBER ||
           (load_le32(magic) & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

bool bytes_are_packed(const uint8_t *bytes, size_t size)
{
    return size >= MAGIC_SIZE && (load_be16(bytes) == GZIP_MAGIC || is_zstd(bytes));
}

static void start(struct byte_stream *stream, struct stream_source *source)
{
    uint8_t *first = source->packed_bytes;
    size_t size = 0;

    source->buffer = grow(NULL, &source->capacity, CHUNK_SIZE, 1);
    *stream = (struct byte_stream){source->buffer, source->buffer, .source = source};
    for (size_t more = 1; size < MAGIC_SIZE && more > 0; size += more)
        more = read_some(stream, first + size, MAGIC_SIZE - size);
    source->packed = (ZSTD_inBuffer){first, size, 0};
    if (load_be16(first) == GZIP_MAGIC) {
        source->is_gzip = inflateInit2(&source->gzip, GZIP_WINDOW_BITS) == Z_OK;
    } else if (is_zstd(first)) {
        source->zstd = ZSTD_createDStream();
    } else {
        stream->end = mempcpy(source->buffer, first, size);
    }
}

void byte_stream_open(struct byte_stream *stream, int descriptor)
{
    struct stream_source *source = allocate(1, sizeof(*source));

    source->descriptor = descriptor;
    start(stream, source);
}

void byte_stream_open_packed(struct byte_stream *stream, const uint8_t *bytes, size_t size)
{
    struct stream_source *source = allocate(1, sizeof(*source));

    source->descriptor = -1;
    source->unread = bytes;
    source->unread_size = size;
    start(stream, source);
}

struct byte_stream byte_stream_over(const uint8_t *bytes, size_t size)
{
    return (struct byte_stream){.at = bytes, .end = bytes + size};
}

void byte_stream_close(struct byte_stream *stream)
{
    if (stream->source->is_gzip)
        inflateEnd(&stream->source->gzip);
    ZSTD_freeDStream(stream->source->zstd);
    free(stream->source->buffer);
    free(stream->source);
}

/* Each of these two returns false if the packed bytes are damaged. */
static bool step_gzip(struct stream_source *source, ZSTD_outBuffer *out)
{
    z_stream *gzip = &source->gzip;

    gzip->next_in = source->packed_bytes + source->packed.pos;
    gzip->avail_in = (uInt)(source->packed.size - source->packed.pos);
    gzip->next_out = out->dst;
    gzip->avail_out = (uInt)out->size;
    int result = inflate(gzip, Z_NO_FLUSH);

    source->packed.pos = source->packed.size - gzip->avail_in;
    out->pos = out->size - gzip->avail_out;
    if (result == Z_STREAM_END)
        inflateReset(gzip);
    source->within_frame = gzip->total_in > 0;
    return result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR;
}

static bool step_zstd(struct stream_source *source, ZSTD_outBuffer *out)
{
    size_t before = source->packed.pos;
    size_t result = ZSTD_decompressStream(source->zstd, out, &source->packed);

    if (source->packed.pos > before || out->pos > 0)
        source->within_frame = result != 0;
    return !ZSTD_isError(result);
}

static size_t unpack_some(struct byte_stream *stream, uint8_t *to, size_t room)
{
    struct stream_source *source = stream->source;
    ZSTD_outBuffer out = {to, room, 0};

    while (!stream->fault) {
        if (!(source->is_gzip ? step_gzip(source, &out) : step_zstd(source, &out)))
            stream->fault = "its compressed data is damaged";
        if (out.pos > 0 || stream->fault)
            break;
        if (source->packed.pos < source->packed.size)
            continue;
        source->packed.size = read_some(stream, source->packed_bytes, CHUNK_SIZE);
        source->packed.pos = 0;
        if (source->packed.size == 0) {
            if (source->within_frame && !stream->fault)
                stream->fault = "its compressed data is cut off";
            break;
        }
    }
    return out.pos;
}

bool byte_stream_fill(struct byte_stream *stream, size_t size)
{
    struct stream_source *source = stream->source;
    size_t held = (size_t)(stream->end - stream->at);

    if (!source)
        return held >= size;
    memmove(source->buffer, stream->at, held);
    source->buffer = grow(source->buffer, &source->capacity, size, 1);
    for (size_t more = 1; held < size && more > 0; held += more) {
        size_t room = MIN(source->capacity - held, MAX(size - held, CHUNK_SIZE));

        more = source->is_gzip || source->zstd ? unpack_some(stream, source->buffer + held, room)
                                               : read_some(stream, source->buffer + held, room);
    }
    stream->at = source->buffer;
    stream->end = source->buffer + held;
    return held >= size;
}
