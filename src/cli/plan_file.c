#include "cli/plan_file.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/import/text_table.h"
#include "core/base.h"
#include "core/text.h"

enum {
    SECTION_LIMIT = 1000
};

struct plan_reading {
    struct text_table text;
    json_t *sections;
    struct error *error;
    size_t failed_line;
};

static bool blame_line(struct error *error, const char *path, int64_t line)
{
    struct error cause = *error;

    error_set(error, STATUS_USAGE, "%s, line %d: %s", path, (int)line, cause.message);
    return ADVISE(error, "%s", cause.remedy);
}

bool plan_blame(struct error *error, const char *path, const json_t *section_or_key)
{
    return blame_line(error, path, member_integer(section_or_key, "line"));
}

static void lower(char *text)
{
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

/* inih tells of a section only with its first key, and cuts long names. */
static bool start_section(struct plan_reading *reading, const char *line)
{
    char kind[16] = "";
    char name[64] = "";
    char end = '\0';

    if (sscanf(line, "[ %15[A-Za-z] %63[A-Za-z0-9_.-] %c", kind, name, &end) != 3 || end != ']')
        return REFUSE(
            reading->error,
            "a section is [host NAME] or [test NAME], with letters, digits, - and _ in the name");
    lower(kind);
    json_array_append_new(reading->sections,
                          json_pack("{ss ss sI s{}}", "kind", kind, "name", name, "line",
                                    (json_int_t)reading->text.line_number, "keys"));
    return json_array_size(reading->sections) <= SECTION_LIMIT ||
           REFUSE(reading->error, "a plan has at most %d sections", SECTION_LIMIT);
}

static char *next_line(char *line, int size, void *context)
{
    struct plan_reading *reading = context;

    if (reading->failed_line || !text_table_next(&reading->text))
        return NULL;
    /* To inih, an indented line goes on from the one before. */
    const char *start = reading->text.line + strspn(reading->text.line, " \t");
    bool is_comment = *start == '#' || *start == ';';

    if (!is_comment && strlen(start) + 3 > (size_t)size)
        error_set(reading->error, STATUS_USAGE, "a line has at most %d characters", size - 3);
    else if (*start == '[' && !start_section(reading, start))
        ;
    else if (!is_comment && *start != '[' && !strpbrk(start, "=:"))
        error_set(reading->error, STATUS_USAGE, "'%.60s' is not KEY = VALUE", start);
    else
        return snprintf(line, (size_t)size, "%s\n", is_comment ? "" : start) > 0 ? line : NULL;
    reading->failed_line = reading->text.line_number;
    return NULL;
}

static bool add_key(struct plan_reading *reading, const char *name, const char *value)
{
    json_t *section = json_array_get(reading->sections, json_array_size(reading->sections) - 1);
    json_t *keys = json_object_get(section, "keys");
    size_t length = strlen(value);
    char key[64];

    snprintf(key, sizeof(key), "%s", name);
    lower(key);
    text_sanitise(key);
    for (char *at = key; (at = strchr(at, '_'));)
        *at = '-';
    if (!section)
        return REFUSE(reading->error, "'%s' stands before any [host NAME] or [test NAME]", key);
    if (json_object_get(keys, key))
        return REFUSE(reading->error, "'%s' is given twice", key);
    if (strstr(value, " #"))
        length = (size_t)(strstr(value, " #") - value);
    while (length > 0 && value[length - 1] == ' ')
        length--;
    size_t quoted = length >= 2 && strchr("\"'", *value) &&
                    memchr(value + 1, *value, length - 1) == value + length - 1;

    json_object_set_new(keys, key,
                        json_pack("{so sI}", "value",
                                  text_json("%.*s", (int)(length - 2 * quoted), value + quoted),
                                  "line", (json_int_t)reading->text.line_number));
    return length > 2 * quoted || REFUSE(reading->error, "'%s' has no value", key);
}

static int take_key(void *context, const char *section, const char *name, const char *value)
{
    struct plan_reading *reading = context;

    if (!add_key(reading, name, value))
        reading->failed_line = reading->text.line_number;
    return 1;
}

json_t *plan_file_read(const char *path, struct error *error)
{
    struct input input;

    if (!input_open(&input, path, error))
        return NULL;
    struct plan_reading *reading = allocate(1, sizeof(*reading));
    json_t *sections = reading->sections = json_array();

    reading->error = error;
    bool done = text_table_open(&reading->text, &input, error);

    if (done && ini_parse_stream(next_line, reading, take_key, reading) != 0 &&
        !reading->failed_line)
        done = REFUSE(error, "%s is not an INI file", path);
    if (reading->failed_line)
        done = blame_line(error, path, (int64_t)reading->failed_line);
    text_table_close(&reading->text);
    input_close(&input);
    free(reading);
    if (done)
        return sections;
    json_decref(sections);
    return NULL;
}
