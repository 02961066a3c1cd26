#include "cli/paths.h"

#include <string.h>
#include <unistd.h>

#include "cli/dpdk_defaults.h"
#include "cli/key_file.h"
#include "cli/process.h"
#include "core/units.h"
#include "probe/sealed_path.h"

#define WAITS(mode) (1U << WAIT_##mode)

enum {
    GROUP_LIMIT = 16
};

#ifndef HAVE_URING
struct path *uring_path_open(const struct path_settings *settings, struct error *error)
{
    error_set(error, STATUS_FAILED, "this twohop was built without io_uring");
    error_set_remedy(error, "install liburing-dev, 2.3 or later, and build again");
    return NULL;
}
#endif

#ifndef HAVE_DPDK
struct path *dpdk_path_open(const struct path_settings *settings, struct error *error)
{
    error_set(error, STATUS_FAILED, "there is no twohop-dpdk beside this twohop");
    error_set_remedy(error, "install the package twohop-dpdk, or libdpdk-dev and build again");
    return NULL;
}
#endif

const struct path_kind path_kinds[] = {
    {"udp", WAITS(BLOCK) | WAITS(EPOLL) | WAITS(SPIN) | WAITS(BUSY) | WAITS(SLEEP), WAIT_BLOCK,
     udp_path_open},
    {"uring", WAITS(BLOCK) | WAITS(SPIN) | WAITS(BUSY) | WAITS(SLEEP) | WAITS(SQPOLL), WAIT_BLOCK,
     uring_path_open},
    {"tcp", WAITS(BLOCK) | WAITS(EPOLL) | WAITS(SPIN), WAIT_BLOCK, tcp_path_open},
    {"dpdk", WAITS(SPIN) | WAITS(SLEEP), WAIT_SPIN, dpdk_path_open},
    {0},
};

static const char *const wait_names[WAIT_MODES] = {"block", "epoll",   "spin",
                                                   "busy",  "sleep=T", "sqpoll"};

static bool choose_wait(const char *text, struct path_choice *choice, struct error *error)
{
    char names[64] = "";

    snprintf(choice->wait_text, sizeof(choice->wait_text), "%s", text);
    if (strncmp(text, "sleep", 5) == 0) {
        if (text[5] != '=' || !parse_time(text + 6, &choice->sleep_ns) || choice->sleep_ns <= 0 ||
            choice->sleep_ns > 10 * SECOND || strchr(text, ' '))
            return REFUSE(error, "'%s' needs a time of up to 10s, as in sleep=500us", text);
        text = wait_names[WAIT_SLEEP];
    }
    for (choice->wait = 0; choice->wait < WAIT_MODES; choice->wait++) {
        size_t used = strlen(names);

        if (!(choice->kind->waits >> choice->wait & 1))
            continue;
        if (strcmp(text, wait_names[choice->wait]) == 0)
            return true;
        snprintf(names + used, sizeof(names) - used, "%s%s", used ? ", " : "",
                 wait_names[choice->wait]);
    }
    return REFUSE(error, "the %s path has no wait mode '%s'", choice->kind->name, text) ||
           ADVISE(error, "it has %s", names);
}

bool path_choose(const char *text, const char *wait, struct path_choice *choice,
                 struct error *error)
{
    const char *name = text ? text : path_kinds[0].name;
    size_t length = strcspn(name, ":");
    const struct path_kind *kind = path_kinds;

    while (kind->name && (strlen(kind->name) != length || strncmp(kind->name, name, length) != 0))
        kind++;
    if (!kind->name)
        return REFUSE(error, "unknown path '%.*s'", (int)length, name) ||
               ADVISE(error, "the paths are udp, uring, tcp and dpdk");
    *choice = (struct path_choice){.kind = kind};
    if (name[length])
        wait = name + length + 1;
    return choose_wait(wait ? wait : wait_names[kind->default_wait], choice, error);
}

bool path_is_dpdk(const struct path_choice *choice)
{
    return choice->kind->open == dpdk_path_open;
}

void paths_hand_over_to_dpdk(const struct options *options)
{
#ifndef HAVE_DPDK
    char program[PATH_MAX];

    if (options->words)
        execv(process_sibling("twohop-dpdk", program), options->words);
#endif
}

enum stamp_source stamps_limit(const struct options *options)
{
    bool best = options->stamps == NOT_GIVEN || options->stamps == STAMPS_BEST;

    return best ? STAMP_HARDWARE : (enum stamp_source)options->stamps;
}

bool path_check_ends(const struct path_choice *choice, const struct options *options,
                     struct error *error)
{
    const struct end_options *far = &options->far;

    if (options->vias.count == 0 && (far->cpu != NOT_GIVEN || far->dpdk.device || far->dpdk.ip))
        return REFUSE(error, "options for the far end need --via, which starts it");
    if (options->paths)
        return true;
    if (path_is_dpdk(choice) && !dpdk_check_device(&options->near.dpdk, error))
        return false;
    return path_is_dpdk(choice) || !options->near.dpdk.device ||
           REFUSE(error, "--dpdk-dev has no effect without --path dpdk");
}

static bool resolve_groups(const struct options *options, union address groups[GROUP_LIMIT],
                           struct error *error)
{
    struct address_list found;

    if (options->groups.count > GROUP_LIMIT)
        return REFUSE(error, "--join takes at most %d groups", GROUP_LIMIT);
    for (size_t i = 0; i < options->groups.count; i++) {
        if (!address_resolve(options->groups.items[i], 0, &found, error))
            return false;
        groups[i] = found.items[0];
        if (!address_is_multicast(&groups[i]))
            return REFUSE(error, "%s is not a multicast group", options->groups.items[i]);
    }
    return true;
}

struct path *path_open_chosen(const struct path_choice *choice, const struct options *options,
                              const union address *address, enum path_use use, struct error *error)
{
    union address groups[GROUP_LIMIT];
    bool listen = use == PATH_REFLECTS;
    struct dpdk_texts texts;
    struct stamp_key key;
    struct path_settings settings = {
        .streams = use == PATH_STREAMS,
        .interface = options->interface,
        .groups = groups,
        .group_count = options->groups.count,
        .allowed = options->allowed,
        .listen = listen,
        .address = *address,
        .wait = choice->wait,
        .sleep_ns = choice->sleep_ns,
        .stamps = stamps_limit(options),
        .size = listen ? 0 : (size_t)options->size,
        .dpdk = options->near.dpdk,
    };

    settings.dpdk.cpu = (int)options->near.cpu;
    if (!resolve_groups(options, groups, error) ||
        (options->key_file && !key_file_read(options->key_file, &key, error)) ||
        (path_is_dpdk(choice) && !dpdk_complete_settings(&settings, &texts, error)))
        return NULL;
    struct path *path = choice->kind->open(&settings, error);

    return path && options->key_file ? sealed_path_create(path, &key, listen) : path;
}
