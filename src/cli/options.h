/* The options of a command line, and their parser. */
#pragma once

#include <stdio.h>

#include "path/path.h"

enum {
    NOT_GIVEN = -1,
    STAMPS_BEST = STAMP_SOURCES,
};

/* What is chosen for each end of a measurement separately. */
struct end_options {
    int64_t cpu;
    struct dpdk_settings dpdk;
};

struct text_list {
    const char **items;
    size_t count;
    size_t capacity;
};

void text_list_append(struct text_list *list, const char *text);

/* A text is NULL, and a number without a default NOT_GIVEN, unless the user gave it. */
struct options {
    char **words; /* the whole command line */
    struct text_list arguments;
    uint64_t given[2]; /* a bit for each row of the table */
    bool help;

    const char *path;
    const char *paths;
    const char *wait;
    int64_t stamps; /* a stamp_source, or STAMPS_BEST */
    int64_t clock;  /* a host_clock */
    struct end_options near;
    struct end_options far;
    struct text_list vias;
    struct text_list froms;
    bool test_hosts;
    bool realtime;
    bool stay_awake;

    int64_t size;
    int64_t count;
    int64_t duration_ns;
    double rate;
    bool poisson;
    int64_t warmup;
    int64_t timeout_ns;
    int64_t rounds;
    const char *sizes;
    bool short_reply;

    int64_t until_received; /* these three are 0 unless given */
    int64_t batch;
    int64_t latency_every;
    bool ramp;
    double loss_limit;
    bool both_ways;
    bool no_offload;

    const char *bind;
    struct text_list groups;
    bool broadcast;
    int64_t port;
    struct prefix_list *allowed; /* from --allow */
    double max_rate;
    const char *key_file;
    const char *fake_clock;
    bool until_eof;

    struct text_list files;
    bool synchronised;
    const char *interface;
    const char *filter;
    const char *write;
    const char *match;
    int64_t switch_stamps; /* a switch_format */
    int64_t report_every_ns;
    const char *prometheus;

    const char *baseline;
    double fail_above; /* negative unless given */
    int64_t bandwidth_ns;
    bool histogram;
    const char *column;
    int64_t unit; /* these three are 0 unless given */
    int64_t measure;
    int64_t decimal;

    int64_t format;
    const char *output;
    bool keep_root; /* for the demo, which has more to write after its capture */
    bool force;
    bool json;
};

/* Lists of option names, as commands give them. */
#define DPDK_OPTIONS "dpdk-dev dpdk-ip dpdk-gateway dpdk-vlan dpdk-eal "
#define FAR_OPTIONS "via far-cpu far-dpdk-dev far-dpdk-ip "
#define TUNING_OPTIONS "cpu realtime stay-awake "
#define PROBE_OPTIONS "size count duration rate poisson warmup timeout stamps " TUNING_OPTIONS
#define MONITOR_OPTIONS "report-every prometheus "
#define OUTPUT_OPTIONS "output force json "

extern const char *const stamps_option_names[STAMPS_BEST + 2];

extern const char *const unit_names[];

struct options options_defaults(void);

/* Reads the words after the command, taking only the options named in `accepted`. */
bool options_parse(struct options *options, char **words, const char *accepted,
                   struct error *error);
void options_free(struct options *options);

bool options_given(const struct options *options, const char *name);

/* Refuses any option that was given and is not in `accepted`. `when` is as in "with -r". */
bool options_allow_only(const struct options *options, const char *accepted, const char *when,
                        struct error *error);
void options_print_help(const char *command, const char *accepted);
