/* The table of paths, and the choice of one by the user. */
#pragma once

#include "cli/options.h"

struct path_choice {
    const struct path_kind *kind;
    enum wait_mode wait;
    int64_t sleep_ns;
    char wait_text[40]; /* as --wait takes it */
};

/* Ends with a row without a name. A path that this program was built without cannot be opened. */
extern const struct path_kind path_kinds[];

/* `text` is PATH or PATH:WAIT, and NULL for udp. `wait` may be NULL. */
bool path_choose(const char *text, const char *wait, struct path_choice *choice,
                 struct error *error);

bool path_is_dpdk(const struct path_choice *choice);

/* Becomes twohop-dpdk, with the same command line. Returns if this is it, or there is none. */
void paths_hand_over_to_dpdk(const struct options *options);

/* The best source that --stamps allows. */
enum stamp_source stamps_limit(const struct options *options);

/* Refuses options for a device or a far end that would have no effect. */
bool path_check_ends(const struct path_choice *choice, const struct options *options,
                     struct error *error);

enum path_use {
    PATH_PROBES,
    PATH_STREAMS,
    PATH_REFLECTS,
};

/* Opens the near end's path: a sender's towards `address`, or a reflector's on it. */
struct path *path_open_chosen(const struct path_choice *choice, const struct options *options,
                              const union address *address, enum path_use use, struct error *error);
