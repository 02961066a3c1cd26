#include "core/host_cost.h"

#include "core/base.h"
#include "core/text.h"

static const char *const names[COSTS] = {"elapsed_ns",
                                         "process_cpu_ns",
                                         "peak_memory_bytes",
                                         "voluntary_switches",
                                         "involuntary_switches",
                                         "system_busy_ticks",
                                         "system_ticks",
                                         "swapped_pages",
                                         "udp_receive_buffer_drops",
                                         "udp_send_buffer_drops",
                                         "udp_receive_errors",
                                         "interface_receive_drops",
                                         "interface_transmit_drops"};

void host_cost_add(struct host_cost *total, const json_t *round)
{
    for (int cost = 0; cost < COSTS; cost++) {
        int64_t *value = &total->values[cost];
        int64_t more = member_integer(round, names[cost]);

        *value = cost == COST_PEAK_MEMORY_BYTES ? MAX(*value, more) : sum_of(*value, more);
    }
}

json_t *host_cost_json(const struct host_cost *cost)
{
    const int64_t *values = cost->values;
    json_t *object = json_pack(
        "{so so}", "process_cpu_share",
        number_json((double)values[COST_PROCESS_CPU_NS] / (double)values[COST_ELAPSED_NS]),
        "system_cpu_share",
        number_json((double)values[COST_SYSTEM_BUSY_TICKS] / (double)values[COST_SYSTEM_TICKS]));

    for (int i = 0; i < COSTS; i++)
        json_object_set_new(object, names[i], json_integer(values[i]));
    return object;
}
