#include "cli/plan.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/paths.h"
#include "cli/plan_file.h"
#include "cli/remote.h"
#include "cli/sizes.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

enum axis {
    PATHS,
    WAITS,
    RECEIVERS,
    RATES,
    SIZES,
    REPEATS,
    AXES,
};

enum {
    CELL_LIMIT = 10000
};

/* A key of the plan, the option that each of its values goes to, and how a file's name shows it. */
static const char *const axis_names[AXES][3] = {
    {"paths", "path", ""},     {"waits", "wait", ""},     {"receivers", NULL, "to"},
    {"rates", "rate", "rate"}, {"sizes", "size", "size"}, {"repeats", NULL, "run"},
};

struct test {
    const char *path;
    const json_t *section;
    const json_t *hosts;
    const struct options *overrides;
    const struct command *command;
    json_t *axes[AXES];
    json_t *to; /* arrays of hosts' sections */
    json_t *from;
    json_t *words; /* those that every cell has */
};

static const json_t *key_of(const json_t *section, const char *key)
{
    return json_object_get(json_object_get(section, "keys"), key);
}

static const char *value_of(const json_t *section, const char *key)
{
    return member_text(key_of(section, key), "value");
}

char **words_vector(const char *first, const json_t *words)
{
    char **vector = allocate(json_array_size(words) + 2, sizeof(char *));

    vector[0] = (char *)first;
    for (size_t i = 0; i < json_array_size(words); i++)
        vector[i + 1] = (char *)json_string_value(json_array_get(words, i));
    return vector;
}

static bool check_host(const char *path, const json_t *section, struct error *error)
{
    const char *key;
    json_t *entry;

    json_object_foreach (json_object_get(section, "keys"), key, entry)
        if (strcmp(key, "address") != 0 && strcmp(key, "via") != 0)
            return REFUSE(error, "a host has an address and a via, and no '%s'", key) ||
                   plan_blame(error, path, entry);
    return key_of(section, "address") || key_of(section, "via") ||
           REFUSE(error, "the host has neither an address nor a via") ||
           plan_blame(error, path, section);
}

json_t *plan_hosts(const char *path, const json_t *sections, struct error *error)
{
    json_t *seen = json_pack("{s{} s{}}", "host", "test");
    json_t *section;
    size_t index;
    bool done = true;

    json_array_foreach (sections, index, section) {
        const char *kind = member_text(section, "kind");
        const char *name = member_text(section, "name");
        json_t *names = json_object_get(seen, kind);

        if (!names || json_object_get(names, name))
            done = REFUSE(error,
                          names ? "there is already a [%s %s]"
                                : "[%s %s] is neither a host nor a test",
                          kind, name) ||
                   plan_blame(error, path, section);
        else if (strcmp(kind, "host") == 0)
            done = check_host(path, section, error);
        if (!done)
            break;
        json_object_set(names, name, section);
    }
    json_t *hosts = done ? json_incref(json_object_get(seen, "host")) : NULL;

    json_decref(seen);
    return hosts;
}

/* With `whole`, it also makes the command's own checks. The first word is the command. */
static bool check_words(const struct test *test, const json_t *words, bool whole,
                        struct error *error)
{
    struct options options = options_defaults();
    char **vector = words_vector("twohop", words);
    bool done = options_parse(&options, vector + 2, test->command->options, error) &&
                (!whole || test->command->check(&options, error));

    options_free(&options);
    free(vector);
    return done;
}

/* Appends the option, if its value is sound. A flag's value is yes or no. */
static bool add_option(const struct test *test, json_t *words, const char *name, const char *value,
                       struct error *error)
{
    bool yes = strcasecmp(value, "yes") == 0 || strcasecmp(value, "true") == 0;
    bool no = strcasecmp(value, "no") == 0 || strcasecmp(value, "false") == 0;
    json_t *trial =
        json_pack("[s o]", test->command->name,
                  yes || no ? json_sprintf("--%s", name) : json_sprintf("--%s=%s", name, value));
    bool done = check_words(test, trial, false, error);

    if (done && !no && words)
        json_array_append(words, json_array_get(trial, 1));
    json_decref(trial);
    return done;
}

static bool read_hosts(const struct test *test, const char *list, bool receive, json_t *found,
                       struct error *error)
{
    struct address_list ignored;

    for (struct list_cursor at = {.rest = list}; list_next(&at);) {
        json_t *host = json_object_get(test->hosts, at.item);
        const char *needed = receive ? "address" : "via";

        if (!host)
            return REFUSE(error, "there is no [host %s]", at.item);
        if (!key_of(host, needed))
            return REFUSE(error, "[host %s] has no %s", at.item, needed);
        if (receive && !address_resolve(value_of(host, needed), 1, &ignored, error))
            return false;
        json_array_append(found, host);
    }
    return true;
}

static bool read_axis(struct test *test, enum axis axis, const char *list, struct error *error)
{
    json_t *values = test->axes[axis];
    struct sizes sizes;
    int64_t number;

    json_array_clear(values);
    if (axis == SIZES) {
        if (!sizes_parse(list, &sizes, error))
            return false;
        for (size_t i = 0; i < sizes.count; i++)
            json_array_append_new(values, json_sprintf("%" PRId64, sizes.items[i]));
        return true;
    }
    for (struct list_cursor at = {.rest = list}; list_next(&at);) {
        if (!axis_names[axis][1] && (!parse_count(at.item, &number) || number < 1 ||
                                     number > 1000 || (axis == REPEATS && at.rest)))
            return REFUSE(error, "%s takes %s from 1 to 1000, not '%s'", axis_names[axis][0],
                          axis == REPEATS ? "a number" : "numbers", list);
        if (axis == RATES && strcasecmp(at.item, "max") != 0 &&
            !add_option(test, NULL, "rate", at.item, error))
            return false;
        if (axis == PATHS && !path_choose(at.item, NULL, &(struct path_choice){0}, error))
            return false;
        for (int64_t repeat = 1; axis == REPEATS && repeat <= number; repeat++)
            json_array_append_new(values, json_sprintf("%" PRId64, repeat));
        if (axis != REPEATS)
            json_array_append_new(values, text_json("%s", at.item));
    }
    return true;
}

static bool read_key(struct test *test, const char *key, const char *value, struct error *error)
{
    static const char *const reserved[] = {"output", "force", "json", "via", "until-eof", "help"};
    const struct options *overrides = test->overrides;
    bool overridden = (overrides->count != NOT_GIVEN || overrides->duration_ns != NOT_GIVEN) &&
                      (strcmp(key, "count") == 0 || strcmp(key, "duration") == 0);
    struct address_list ignored;

    for (enum axis axis = 0; axis < AXES; axis++)
        if (strcmp(key, axis_names[axis][0]) == 0)
            return read_axis(test, axis, value, error);
    if (strcmp(key, "to") == 0 || strcmp(key, "from") == 0)
        return read_hosts(test, value, *key == 't', *key == 't' ? test->to : test->from, error);
    if (strcmp(key, "group") == 0)
        return address_resolve(value, 1, &ignored, error);
    for (size_t i = 0; i < COUNT_OF(reserved); i++)
        if (strcmp(key, reserved[i]) == 0)
            return REFUSE(error, "a test cannot set '%s'", key);
    return strcmp(key, "command") == 0 ||
           add_option(test, overridden ? NULL : test->words, key, value, error);
}

static bool read_test(struct test *test, struct error *error)
{
    const struct options *overrides = test->overrides;
    const char *name = value_of(test->section, "command");
    const char *key;
    json_t *entry;

    test->command = strcmp(name, "throughput") == 0 ? &throughput_command : &ping_command;
    if (*name && strcmp(name, test->command->name) != 0)
        return REFUSE(error, "the command is ping or throughput, not '%s'", name) ||
               plan_blame(error, test->path, key_of(test->section, "command"));
    json_array_append_new(test->words, json_string(test->command->name));
    json_object_foreach (json_object_get(test->section, "keys"), key, entry)
        if (!read_key(test, key, member_text(entry, "value"), error))
            return plan_blame(error, test->path, entry);
    if (overrides->count != NOT_GIVEN && !key_of(test->section, "ramp") &&
        !key_of(test->section, "until-received"))
        words_add(test->words, "count", "%" PRId64, overrides->count);
    if (overrides->duration_ns != NOT_GIVEN)
        words_add(test->words, "duration", "%" PRId64 "ns", overrides->duration_ns);
    if (overrides->rounds != NOT_GIVEN &&
        !read_axis(test, REPEATS, format_count(MIN(overrides->rounds, 999)).text, error))
        return false;
    return json_array_size(test->to) > 0 || REFUSE(error, "the test needs to = HOST") ||
           plan_blame(error, test->path, test->section);
}

static bool add_hosts(const struct test *test, const char *receivers, json_t *words,
                      struct error *error)
{
    const char *group = value_of(test->section, "group");
    int64_t count = (int64_t)json_array_size(test->to);

    if (*receivers &&
        (!parse_count(receivers, &count) || count > (int64_t)json_array_size(test->to)))
        return REFUSE(error, "'to' names fewer than %s hosts", receivers);
    if (count > 1 && !*group && test->command == &ping_command)
        return REFUSE(error, "a ping goes to one host, or to a group");
    if (*group)
        json_array_append_new(words, json_string(group));
    for (size_t i = 0; i < (size_t)count; i++) {
        if (!*group)
            json_array_append_new(words,
                                  json_string(value_of(json_array_get(test->to, i), "address")));
        words_add(words, "via", "%s", value_of(json_array_get(test->to, i), "via"));
    }
    for (size_t i = 0; i < json_array_size(test->from); i++)
        words_add(words, "from", "%s", value_of(json_array_get(test->from, i), "via"));
    return true;
}

/* The number counts through the axes, with the sizes changing fastest and the repeats slowest. */
static bool add_cell(const struct test *test, size_t number, json_t *cells, struct error *error)
{
    static const enum axis order[AXES] = {SIZES, RATES, RECEIVERS, WAITS, PATHS, REPEATS};
    const char *values[AXES];
    json_t *words = json_copy(test->words);
    char name[NAME_MAX - 16];

    for (size_t i = 0; i < AXES; i++) {
        const json_t *axis = test->axes[order[i]];

        values[order[i]] = json_string_value(json_array_get(axis, number % json_array_size(axis)));
        number /= json_array_size(axis);
    }
    snprintf(name, sizeof(name), "%s", member_text(test->section, "name"));
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t used = strlen(name);

        if (*values[axis])
            snprintf(name + used, sizeof(name) - used, "-%s%s", axis_names[axis][2], values[axis]);
        if (axis_names[axis][1] && strcasecmp(values[axis], "max") != 0)
            words_add(words, axis_names[axis][1], "%s", values[axis]);
    }
    bool done =
        add_hosts(test, values[RECEIVERS], words, error) && check_words(test, words, true, error) &&
        (!json_object_get(cells, name) || REFUSE(error, "two cells would be called %s", name)) &&
        (json_object_size(cells) < CELL_LIMIT ||
         REFUSE(error, "a plan has at most %d cells", CELL_LIMIT));

    json_object_set_new(cells, name, words);
    return done || plan_blame(error, test->path, test->section);
}

static bool add_test(struct test test, json_t *cells, struct error *error)
{
    size_t count = 1;

    test.to = json_array();
    test.from = json_array();
    test.words = json_array();
    for (enum axis axis = 0; axis < AXES; axis++)
        test.axes[axis] = json_pack("[s]", axis == REPEATS ? "1" : "");
    bool done = read_test(&test, error);

    for (enum axis axis = 0; axis < AXES; axis++)
        count *= json_array_size(test.axes[axis]);
    for (size_t number = 0; number < count && done; number++)
        done = add_cell(&test, number, cells, error);
    for (enum axis axis = 0; axis < AXES; axis++)
        json_decref(test.axes[axis]);
    json_decref(test.to);
    json_decref(test.from);
    json_decref(test.words);
    return done;
}

json_t *plan_cells(const char *path, const json_t *sections, const json_t *hosts,
                   const struct options *overrides, struct error *error)
{
    json_t *cells = json_object();
    bool done = true;

    for (size_t i = 0; i < json_array_size(sections) && done; i++) {
        const json_t *section = json_array_get(sections, i);

        if (strcmp(member_text(section, "kind"), "test") == 0)
            done =
                add_test((struct test){path, section, hosts, .overrides = overrides}, cells, error);
    }
    if (done && (json_object_size(cells) > 0 || REFUSE(error, "%s has no [test NAME]", path)))
        return cells;
    json_decref(cells);
    return NULL;
}
