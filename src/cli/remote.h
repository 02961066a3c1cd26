/*
 * twohop on another host, through a prefix such as "ssh hostb". It ends when its input does, and so
 * when this process does.
 */
#pragma once

#include <sys/types.h>

#include <jansson.h>

#include "core/error.h"

/* Zero is one that has not been opened. */
struct remote {
    const char *prefix;
    pid_t child;
    int input;
    int output;
    char *said; /* the latest of what it has printed */
    size_t capacity;
};

/* Connects, and waits until the far shell answers. The caller closes it even if this fails. */
bool remote_open(struct remote *remote, const char *prefix, struct error *error);

/* Starts twohop there with an array of words, and --until-eof. It takes the array. */
void remote_start(struct remote *remote, json_t *words);

/* Waits for a whole line that holds `text`, and returns what follows the text; or NULL. */
const char *remote_await(struct remote *remote, const char *text, struct error *error);

/* Waits for a command with --json to end, passing on a request to stop. NULL if it gave nothing. */
json_t *remote_result(struct remote *remote, struct error *error);

void remote_close(struct remote *remote);

/* Appends --NAME=VALUE to an array of words, unless the value is empty. */
void words_add(json_t *words, const char *name, const char *format, ...) PRINTF_LIKE(3);
