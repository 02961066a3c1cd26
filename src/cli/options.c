#include "cli/options.h"

#include <stdlib.h>
#include <string.h>

#include "cli/option_table.h"
#include "cli/output.h"
#include "core/base.h"
#include "core/text.h"
#include "core/units.h"

struct options options_defaults(void)
{
    return (struct options){
        .stamps = NOT_GIVEN,
        .near.cpu = NOT_GIVEN,
        .far.cpu = NOT_GIVEN,
        .size = 64,
        .count = NOT_GIVEN,
        .duration_ns = NOT_GIVEN,
        .warmup = NOT_GIVEN,
        .timeout_ns = NOT_GIVEN,
        .rounds = NOT_GIVEN,
        .loss_limit = 0.1,
        .fail_above = NOT_GIVEN,
        .port = NOT_GIVEN,
        .max_rate = 2e6,
    };
}

static bool is_accepted(const struct option_row *row, const char *accepted)
{
    return has_word(accepted, row->name) || strcmp(row->name, "help") == 0;
}

static bool set_choice(const struct option_row *row, const char *text, int64_t *value,
                       struct error *error)
{
    char names[120] = "";

    for (*value = 0; row->choices[*value]; ++*value) {
        const char *name = row->choices[*value];
        size_t used = strlen(names);

        if (!*name)
            continue;
        if (strcmp(name, text) == 0)
            return true;
        snprintf(names + used, sizeof(names) - used, "%s%s", used ? ", " : "", name);
    }
    return REFUSE(error, "--%s takes one of %s, not '%s'", row->name, names, text);
}

void text_list_append(struct text_list *list, const char *text)
{
    list->items = grow(list->items, &list->capacity, list->count + 1, sizeof(*list->items));
    list->items[list->count++] = text;
}

static bool set_value(const struct option_row *row, const char *text, void *member,
                      struct error *error)
{
    int64_t *integer = member;
    double *real = member;
    struct prefix_list **prefixes = member;
    char number[64];

    switch (row->kind) {
    case COUNT:
        return (parse_count(text, integer) && (double)*integer >= row->low &&
                (double)*integer <= row->high) ||
               REFUSE(error, "--%s takes a whole number from %.0f to %.0f, not '%s'", row->name,
                      row->low, row->high, text);
    case TIME:
        if (!parse_time(text, integer))
            return REFUSE(error, "--%s takes a time with a unit, not '%s'", row->name, text) ||
                   ADVISE(error, "for example 250us, 10s or 2h");
        return ((double)*integer >= row->low && (double)*integer <= row->high) ||
               REFUSE(error, "--%s takes a time from %s to %s, not '%s'", row->name,
                      format_time(row->low).text, format_time(row->high).text, text);
    case QUANTITY:
        snprintf(number, sizeof(number), "%.*s",
                 (int)strcspn(text, strcmp(row->value_name, "PERCENT") == 0 ? "%" : ""), text);
        return (parse_quantity(number, real) && *real >= row->low && *real <= row->high) ||
               REFUSE(error, "--%s takes a number from %g to %.0f, not '%s'", row->name, row->low,
                      row->high, text);
    case CHOICE:
        return set_choice(row, text, integer, error);
    case PREFIXES:
        *prefixes = *prefixes ? *prefixes : allocate(1, sizeof(**prefixes));
        return prefix_list_add(*prefixes, text, error);
    case LIST:
        text_list_append(member, text);
        return true;
    default:
        *(const char **)member = text;
        return *text || REFUSE(error, "--%s is empty", row->name);
    }
}

/* Sets *value to what is attached to the option in the same word, if anything. */
static const struct option_row *find_row(const char *word, const char **value)
{
    size_t length = strcspn(word, "=");

    for (const struct option_row *row = option_rows; row < option_rows + option_count; row++) {
        if (word[1] == row->letter) {
            *value = word[2] ? word + 2 : NULL;
            return row;
        }
        if (word[1] == '-' && strlen(row->name) + 2 == length &&
            strncmp(word + 2, row->name, length - 2) == 0) {
            *value = word[length] ? word + length + 1 : NULL;
            return row;
        }
    }
    return NULL;
}

/* Advances *words over the option's value, if that is a word of its own. */
static bool take_option(struct options *options, char ***words, const char *accepted,
                        struct error *error)
{
    const char *word = **words;
    const char *value = NULL;
    const struct option_row *row = find_row(word, &value);

    if (!row)
        return REFUSE(error, "unknown option '%s'", word);
    if (!is_accepted(row, accepted))
        return REFUSE(error, "this command has no option --%s", row->name);
    void *member = (char *)options + row->at;

    options->given[(row - option_rows) / 64] |= UINT64_C(1) << (row - option_rows) % 64;
    if (row->kind == FLAG) {
        *(bool *)member = true;
        return !value || REFUSE(error, "--%s takes no value", row->name);
    }
    if (!value) {
        value = *++*words;
        if (!value || (strncmp(value, "--", 2) == 0 && strcmp(row->name, "dpdk-eal") != 0))
            return REFUSE(error, "%s needs a value: %s", word, row->value_name);
    }
    return set_value(row, value, member, error);
}

bool options_parse(struct options *options, char **words, const char *accepted, struct error *error)
{
    bool options_ended = false;

    for (; *words; words++) {
        if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0') {
            text_list_append(&options->arguments, *words);
        } else if (strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (!take_option(options, &words, accepted, error)) {
            return false;
        }
    }
    return true;
}

void options_free(struct options *options)
{
    free(options->arguments.items);
    free(options->files.items);
    free(options->vias.items);
    free(options->froms.items);
    free(options->groups.items);
    free(options->allowed);
}

bool options_given(const struct options *options, const char *name)
{
    for (size_t i = 0; i < option_count; i++)
        if (strcmp(option_rows[i].name, name) == 0)
            return options->given[i / 64] >> i % 64 & 1;
    return false;
}

bool options_allow_only(const struct options *options, const char *accepted, const char *when,
                        struct error *error)
{
    for (size_t i = 0; i < option_count; i++)
        if ((options->given[i / 64] >> i % 64 & 1) && !is_accepted(&option_rows[i], accepted))
            return REFUSE(error, "--%s has no effect %s", option_rows[i].name, when);
    return true;
}

void options_print_help(const char *command, const char *accepted)
{
    for (const struct option_row *row = option_rows; row < option_rows + option_count; row++) {
        char letter[] = {'-', row->letter, ',', ' ', '\0'};
        char usage[64];
        char lead[72];

        if (!is_accepted(row, accepted))
            continue;
        snprintf(usage, sizeof(usage), "%s--%s %s", row->letter ? letter : "", row->name,
                 row->value_name ? row->value_name : "");
        snprintf(lead, sizeof(lead), "  %-28s  ", usage);
        print_wrapped(stdout, lead, option_help(row, command));
    }
}
