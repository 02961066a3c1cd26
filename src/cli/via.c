#include "cli/via.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/dpdk_defaults.h"
#include "path/groups.h"

static json_t *reflector_words(const struct options *options, const struct path_choice *choice,
                               const struct dpdk_settings *dpdk, const union address *target)
{
    json_t *words = json_pack("[s]", "reflect");
    char key_file[PATH_MAX];

    words_add(words, "port", "%u", address_port(target));
    words_add(words, "path", "%s:%s", choice->kind->name, choice->wait_text);
    words_add(words, "clock", "%s", host_clock_names[options->clock]);
    if (options->fake_clock)
        words_add(words, "fake-clock", "%s", options->fake_clock);
    if (stamps_limit(options) == STAMP_USER)
        words_add(words, "stamps", "user");
    if (options->far.cpu != NOT_GIVEN)
        words_add(words, "cpu", "%" PRId64, options->far.cpu);
    if (options->key_file)
        words_add(words, "key-file", "%s",
                  realpath(options->key_file, key_file) ? key_file : options->key_file);
    if (options->realtime)
        json_array_append_new(words, json_string("--realtime"));
    if (options->stay_awake)
        json_array_append_new(words, json_string("--stay-awake"));
    if (dpdk->vlan)
        words_add(words, "dpdk-vlan", "%" PRId64, dpdk->vlan);
    if (dpdk->device)
        words_add(words, "dpdk-dev", "%s", dpdk->device);
    if (dpdk->ip)
        words_add(words, "dpdk-ip", "%s", dpdk->ip);
    if (address_is_multicast(target))
        words_add(words, "join", "%s", address_host_text(target).text);
    else if (is_group(target))
        json_array_append_new(words, json_string("--broadcast"));
    return words;
}

static bool start(struct remote *remote, const char *prefix, json_t *words, union address *target,
                  struct error *error)
{
    const char *port = NULL;

    if (remote_open(remote, prefix, error)) {
        remote_start(remote, json_incref(words));
        port = remote_await(remote, "Reflecting on port ", error);
    }
    json_decref(words);
    if (port)
        address_set_port(target, (uint16_t)strtoul(port, NULL, 10));
    else
        remote_close(remote);
    return port != NULL;
}

bool reflectors_add(struct reflectors *reflectors, const char *prefix,
                    const struct options *options, const struct path_choice *choice,
                    union address *target, struct error *error)
{
    struct dpdk_settings dpdk = {0};
    struct dpdk_texts texts;

    if (reflectors->count == VIA_LIMIT)
        return REFUSE(error, "--via can start at most %d reflectors", VIA_LIMIT);
    struct remote *remote = &reflectors->remotes[reflectors->count++];

    if (path_is_dpdk(choice)) {
        struct address_list far;
        char host[64];

        dpdk = dpdk_far_settings(options, target, &texts);
        snprintf(host, sizeof(host), "%.*s", (int)strcspn(dpdk.ip, "/"), dpdk.ip);
        if (!address_resolve(host, address_port(target), &far, error))
            return false;
        *target = far.items[0];
    } else if (!is_group(target) &&
               !(target->any.sa_family == AF_INET6 && target->v6.sin6_scope_id)) {
        json_t *words = reflector_words(options, choice, &dpdk, target);

        words_add(words, "bind", "%s", address_host_text(target).text);
        if (start(remote, prefix, words, target, error))
            return true;
        /* Behind address translation, the far host does not own the address that reaches it. */
        if (!strstr(error->message, errno_text(EADDRNOTAVAIL)))
            return false;
    }
    return start(remote, prefix, reflector_words(options, choice, &dpdk, target), target, error);
}

bool reflectors_start(struct reflectors *reflectors, const struct options *options,
                      const struct path_choice *choice, union address *target, struct error *error)
{
    if (options->vias.count > 1 && !is_group(target))
        return REFUSE(error, "give one --via for each host, or several for one group");
    for (size_t i = 0; i < options->vias.count; i++)
        if (!reflectors_add(reflectors, options->vias.items[i], options, choice, target, error))
            return false;
    return true;
}

void reflectors_stop(struct reflectors *reflectors)
{
    while (reflectors->count > 0)
        remote_close(&reflectors->remotes[--reflectors->count]);
}
