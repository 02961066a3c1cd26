#include "core/text.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The length of the printable UTF-8 character at `at`, or 0. */
static size_t printable_length(const unsigned char *at)
{
    static const uint32_t smallest[] = {0, 0, 0xA0, 0x800, 0x10000};

    if (*at < 0x80)
        return *at >= 0x20 && *at != 0x7F;
    if (*at < 0xC2 || *at > 0xF4)
        return 0;
    size_t length = 2U + (*at >= 0xE0) + (*at >= 0xF0);
    uint32_t point = *at & (0x7FU >> length);

    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | (at[i] & 0x3FU);
    }
    bool surrogate = point >= 0xD800 && point <= 0xDFFF;

    return point >= smallest[length] && point <= 0x10FFFF && !surrogate ? length : 0;
}

void text_sanitise(char *text)
{
    while (*text) {
        size_t length = printable_length((unsigned char *)text);

        if (length == 0)
            *text++ = '?';
        text += length;
    }
}

size_t text_width(const char *text)
{
    size_t width = 0;

    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

bool has_word(const char *list, const char *word)
{
    size_t length = strlen(word);

    for (const char *at = list; *at; at += strspn(at, " ")) {
        if (strcspn(at, " ") == length && strncmp(at, word, length) == 0)
            return true;
        at += strcspn(at, " ");
    }
    return false;
}

const char *text_read_line(char *line, size_t size, const char *path_format, ...)
{
    char path[PATH_MAX];
    va_list arguments;

    va_start(arguments, path_format);
    vsnprintf(path, sizeof(path), path_format, arguments);
    va_end(arguments);

    FILE *file = fopen(path, "re");

    if (!file || !fgets(line, (int)size, file))
        line[0] = '\0';
    if (file)
        fclose(file);
    line[strcspn(line, "\n")] = '\0';
    return line;
}

json_t *text_json_list(const char *format, va_list arguments)
{
    char *text;

    if (vasprintf(&text, format, arguments) < 0)
        return json_string("");
    text_sanitise(text);
    json_t *string = json_string(text);

    free(text);
    return string;
}

json_t *text_json(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    json_t *string = text_json_list(format, arguments);

    va_end(arguments);
    return string;
}

void warn_once(json_t *warnings, const char *format, ...)
{
    va_list arguments;
    bool known = false;

    va_start(arguments, format);
    json_t *warning = text_json_list(format, arguments);

    va_end(arguments);
    for (size_t i = 0; i < json_array_size(warnings) && !known; i++)
        known = json_equal(json_array_get(warnings, i), warning);
    if (!known)
        json_array_append(warnings, warning);
    json_decref(warning);
}

void warn_all(json_t *warnings, const char *subject, const json_t *more)
{
    for (size_t i = 0; i < json_array_size(more); i++)
        if (json_is_string(json_array_get(more, i)))
            warn_once(warnings, "%s%s%s", subject, *subject ? ": " : "",
                      json_string_value(json_array_get(more, i)));
}

bool list_next(struct list_cursor *cursor)
{
    if (!cursor->rest)
        return false;
    const char *start = cursor->rest + strspn(cursor->rest, " ");
    const char *end = strchrnul(start, ',');

    cursor->rest = *end ? end + 1 : NULL;
    while (end > start && end[-1] == ' ')
        end--;
    snprintf(cursor->item, sizeof(cursor->item), "%.*s", (int)(end - start), start);
    return true;
}

const char *member_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

int64_t member_integer(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

double member_number(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    return json_is_number(value) ? json_number_value(value) : NAN;
}

bool member_flag(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);

    return json_is_true(value);
}

json_t *number_json(double value)
{
    if (!isfinite(value))
        return json_null();
    if (fabs(value) < 0x1p62 && value == floor(value))
        return json_integer((json_int_t)value);
    return json_real(value);
}
