/* A bare stream on Cyclone DDS, reliable and keeping all: bare-dds near|far single|batch */
#include <dds/dds.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "path/dds/cyclone/twohop.h"
#include "tests/bench/bare.h"

#define CONFIG                                                                                     \
    "<General><AllowMulticast>false</AllowMulticast></General><Discovery><ParticipantIndex>0"      \
    "</ParticipantIndex><Peers><Peer address='192.0.2.2:7410'/></Peers></Discovery>"               \
    "<Internal><WriteBatch>%s</WriteBatch></Internal>"

static _Atomic int64_t received;
static int64_t first_ns;
static int64_t last_ns;

static void count_samples(dds_entity_t reader, void *context)
{
    static twohop_Octets sample;
    void *buffer = &sample;
    dds_sample_info_t info;

    while (dds_take(reader, &buffer, &info, 1, 1) > 0) {
        if (!info.valid_data)
            continue;
        last_ns = monotonic_ns();
        if (received++ == 0)
            first_ns = last_ns;
    }
}

static void subscribe(dds_entity_t participant, dds_entity_t topic)
{
    dds_listener_t *listener = dds_create_listener(NULL);

    dds_lset_data_available(listener, count_samples);
    bare_require(dds_create_reader(participant, topic, NULL, listener) > 0, "reader");
    bare_ready();
    for (int64_t earlier = 0; received == 0 || received > earlier; usleep(200000))
        earlier = received;
    printf("{\"packets_per_s\": %.0f}\n", (double)received * 1e9 / (double)(last_ns - first_ns));
}

static void publish(dds_entity_t participant, dds_entity_t topic)
{
    static uint8_t data[BARE_SIZE];
    const twohop_Octets sample = {.data = {._length = BARE_SIZE, ._buffer = data}};
    dds_entity_t writer = dds_create_writer(participant, topic, NULL, NULL);

    while (dds_get_matched_subscriptions(writer, NULL, 0) < 1)
        usleep(1000);
    usleep(20000);
    for (int64_t end_ns = monotonic_ns() + BARE_DURATION_NS; monotonic_ns() < end_ns;)
        dds_write(writer, &sample);
    dds_write_flush(writer);
    dds_wait_for_acks(writer, SECOND);
}

int main(int count, char **words)
{
    dds_qos_t *qos = dds_create_qos();
    char config[400];

    bare_require(count == 3, "usage");
    snprintf(config, sizeof(config), CONFIG, strcmp(words[2], "batch") == 0 ? "true" : "false");
    bare_require(dds_create_domain(0, config) > 0, "domain");
    dds_qset_reliability(qos, DDS_RELIABILITY_RELIABLE, SECOND);
    dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 1);
    dds_entity_t participant = dds_create_participant(0, NULL, NULL);
    dds_entity_t topic = dds_create_topic(participant, &twohop_Octets_desc, "bare", qos, NULL);

    if (strcmp(words[1], "far") == 0)
        subscribe(participant, topic);
    else
        publish(participant, topic);
    return 0;
}
