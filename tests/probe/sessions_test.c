#include "probe/sessions.h"

#include <criterion/criterion.h>

#include "wire/stamp_packet.h"

static struct sessions sessions;

static bool begins_session(uint32_t sequence, int64_t sent_ms, int64_t arrived_ms)
{
    uint8_t packet[STAMP_BASE_SIZE] = {[STAMP_SSID_AT] = 7};
    struct arrival request = {packet, sizeof(packet), .peer.address.v4 = {.sin_family = AF_INET}};
    bool is_fresh;

    store_be32(packet, sequence);
    store_be64(packet + STAMP_TIMESTAMP_AT, ntp_encode(sent_ms * MILLISECOND));
    request.stamps.ns[STAMP_USER] = arrived_ms * MILLISECOND;
    sessions_find(&sessions, &request, &is_fresh);
    return is_fresh;
}

Test(sessions, new_test_begins_a_session_and_an_overtaken_probe_does_not)
{
    cr_expect(begins_session(0, 1, 1));
    cr_expect(!begins_session(2, 3, 3));
    cr_expect(!begins_session(1, 2, 4));
    cr_expect(!begins_session(0, 1, 5));
    cr_expect(begins_session(0, 6, 6));
}

Test(sessions, idle_session_expires)
{
    cr_expect(begins_session(0, 1, 1));
    cr_expect(!begins_session(1, 800000, 800000));
    cr_expect(begins_session(2, 1800000, 1800000));
}
