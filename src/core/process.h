/* This process's signals, and the processes that it starts. */
#pragma once

#include <limits.h>
#include <stddef.h>
#include <sys/types.h>

#include "core/error.h"

/* From now on SIGINT, SIGTERM and SIGHUP set stop_requested, so that a run can tidy up. */
void process_catch_signals(void);
/* The end of standard input counts as SIGTERM from now on, and SIGINT is ignored. */
bool process_stop_at_eof(struct error *error);

/* The path of a program in this executable's directory. */
const char *process_sibling(const char *name, char path[PATH_MAX]);

/* fork(), with a child that gets SIGTERM when this process ends. */
pid_t process_fork(void);
/* Waits for a child, passing on a request to stop. Returns its wait status, or -1. */
int process_await(pid_t child);

/*
 * Calls `work` in a child process, and returns as it does. The error and the `size` bytes of the
 * context come back from the child. Unless the child itself says that all went well, it fails.
 */
bool process_call(bool (*work)(void *context, struct error *error), void *context, size_t size,
                  struct error *error);

/* Runs a shell command to its end. If it fails, the error holds its first line of output. */
bool process_shell(struct error *error, const char *format, ...) PRINTF_LIKE(2);
