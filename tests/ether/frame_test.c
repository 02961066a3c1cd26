#include "ether/frame.h"

#include <stdlib.h>

#include "core/base.h"
#include "support/expect.h"

static struct link near = {.own = {{2, 0, 0, 0, 0, 1}, 0xC0000201, 50000}};
static struct link far = {.own = {{2, 0, 0, 0, 0, 2}, 0xC0000202, 862}};
static const uint8_t payload[45] = "a payload whose length is odd";

Test(frame, both_shapes_pass_with_and_without_a_vlan)
{
    for (int variant = 0; variant < 4; variant++) {
        uint8_t bytes[256];

        near.vlan = far.vlan = variant & 1 ? 7 : 0;
        size_t size = frame_store_datagram(&near, bytes, &far.own, payload, 45, variant & 2);
        struct frame frame = frame_parse(&far, bytes, size);

        cr_assert_eq(frame.kind, FRAME_DATAGRAM);
        cr_expect_eq(frame.is_ptp, (variant & 2) != 0);
        cr_expect_eq(frame.size, 45);
        cr_expect_arr_eq(frame.payload, payload, 45);
        far.vlan = 8;
        cr_expect_eq(frame_parse(&far, bytes, size).kind, FRAME_FOREIGN);
    }
}

Test(frame, a_flipped_bit_or_a_cut_is_refused)
{
    uint8_t bytes[256];
    size_t size = frame_store_datagram(&near, bytes, &far.own, payload, 45, false);

    for (size_t at = 12; at < size; at++) {
        uint8_t *cut = memcpy(allocate(1, at), bytes, at);

        cr_expect_eq(frame_parse(&far, cut, at).kind, FRAME_FOREIGN, "cut at %zu", at);
        free(cut);
        bytes[at] ^= 4;
        cr_expect_eq(frame_parse(&far, bytes, size).kind, FRAME_FOREIGN, "flip at %zu", at);
        bytes[at] ^= 4;
    }
}
