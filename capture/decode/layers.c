#include "capture/decode/layers.h"

#include "core/clock.h"

/* Without an IP identifier, a quick retransmission can look the same as a copy. */
#define COPY_WINDOW_NS (2 * MILLISECOND)
#define UNNUMBERED_COPY_WINDOW_NS (100 * MICROSECOND)

bool walk_is_copy(struct walk *walk, uint64_t hash)
{
    struct decoder *decoder = walk->decoder;
    size_t slot = hash % RECENT_PACKETS;
    int64_t window_ns = walk->datagram->ip_id ? COPY_WINDOW_NS : UNNUMBERED_COPY_WINDOW_NS;
    int64_t apart_ns = difference(walk->capture_ns, decoder->recent[slot].time_ns);

    if (decoder->recent[slot].hash == hash && apart_ns >= -window_ns && apart_ns <= window_ns) {
        decoder->counts.duplicates++;
        return true;
    }
    decoder->recent[slot].hash = hash;
    decoder->recent[slot].time_ns = walk->capture_ns;
    return false;
}
