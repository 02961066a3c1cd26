/*
 * A simulated network in virtual time, with the real sender at one end and the real reflector at
 * the other. Everything random comes from `seed`.
 */
#pragma once

#include "probe/reflector.h"
#include "probe/sender.h"

#define SIM_DELAY_NS INT64_C(25000)    /* each way */
#define SIM_RESIDENCE_NS INT64_C(3000) /* in the reflector's user space */
#define SIM_STACK_NS INT64_C(2000)     /* between user space and the kernel's stamp */
#define SIM_DRIVER_NS INT64_C(500)     /* between the kernel's stamp and the NIC's */
#define SIM_RTT_NS (2 * SIM_DELAY_NS + SIM_RESIDENCE_NS + 4 * (SIM_STACK_NS + SIM_DRIVER_NS))
#define SIM_EPOCH_NS (INT64_C(1800000000) * SECOND)

enum sim_nic {
    SIM_NO_NIC,
    SIM_NIC_WORKS,
    SIM_NIC_SILENT,
    SIM_NIC_PTP_ONLY,
    SIM_NIC_REPEATS,
    SIM_NIC_RECEIVES_IN_TAI,
    SIM_NIC_STOPPED,
};

struct sim_packet {
    bool is_reply;
    int64_t number; /* of the probe, counting the warm-up */
    int64_t delay_ns;
    int copies; /* 0 loses it */
    bool unstamped;
    size_t size;
    uint8_t data[128];
    int64_t due_ns;
};

struct sim {
    struct sender_settings sender;
    uint64_t seed;
    double queueing_ns; /* the mean of an exponential extra delay, which can reorder */
    double loss;
    double duplication;
    enum sim_nic nic;
    int64_t clock_offsets_ns[2]; /* each end's wall clock less its monotonic one */
    struct fake_clock far_clock;
    /* Sees each packet as it is sent, and may change it or anything above. */
    void (*tamper)(struct sim *sim, struct sim_packet *packet);

    int64_t now_ns;
    int64_t dropped; /* these two leave out the probes that close a run */
    int64_t duplicated_replies;
};

struct sim_result {
    bool done;
    struct error error;
    json_t *run;
    json_t *saved_run; /* as it was read back from a run file */
    struct warnings warnings;
};

/* A ping-pong run of `count` probes with user stamps, without a greeting or a warm-up. */
struct sim sim_defaults(int64_t count);

/* The result is valid until the next run. */
const struct sim_result *sim_run(struct sim *sim);

/* A number in the RUN, by a dotted name such as "rtt.max_ns". NaN if it is null. */
double sim_figure(const struct sim_result *result, const char *name);
const char *sim_stamp(const struct sim_result *result, const char *point);
bool sim_warned(const struct sim_result *result, const char *words);
