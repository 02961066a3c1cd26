/* Strings from outside, made safe to show, and the JSON shorthands that go with them. */
#pragma once

#include <jansson.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

#include "core/error.h"

/* Replaces control characters and invalid UTF-8 with '?', in place. */
void text_sanitise(char *text);

/* The columns that sanitised text takes on a terminal. */
size_t text_width(const char *text);

/* Whether the word is one of those in a list with spaces. */
bool has_word(const char *list, const char *word);

/* The first line of a small file such as one in /sys, or "" if it cannot be read. */
const char *text_read_line(char *line, size_t size, const char *path_format, ...) PRINTF_LIKE(3);

/* A sanitised JSON string. */
json_t *text_json(const char *format, ...) PRINTF_LIKE(1);
json_t *text_json_list(const char *format, va_list arguments);

/* Appends a sentence to a JSON array, unless it is there already. */
void warn_once(json_t *warnings, const char *format, ...) PRINTF_LIKE(2);

/* Appends each of `more` in the same way, after `subject` and a colon unless that is "". */
void warn_all(json_t *warnings, const char *subject, const json_t *more);

/* Steps through a list with commas, from `rest` at the text or NULL. Longer items are cut. */
struct list_cursor {
    const char *rest;
    char item[128];
};

bool list_next(struct list_cursor *cursor);

/* A member's value: "", 0, NaN and false stand for one that is missing or of another type. */
const char *member_text(const json_t *object, const char *key);
int64_t member_integer(const json_t *object, const char *key);
double member_number(const json_t *object, const char *key);
bool member_flag(const json_t *object, const char *key);

/* An integer where the value is whole, and null where it is not finite. */
json_t *number_json(double value);
