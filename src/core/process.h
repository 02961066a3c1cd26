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

/*
 * After that, for a process that another twohop has started: these two bytes on standard input make
 * it rest and resume, where any other input would end it. process_rest() waits while it is to rest.
 */
enum {
    ORDER_REST = 'z',
    ORDER_RESUME = 'r',
};

void process_take_orders(void);
void process_rest(void);

/* The path of a program in this executable's directory. */
const char *process_sibling(const char *name, char path[PATH_MAX]);

/* fork(), with a child that gets SIGTERM when this process ends. */
pid_t process_fork(void);
/* Waits for a child, passing on a request to stop. Returns its wait status, or -1. */
int process_await(pid_t child);

/* Runs a shell command to its end. If it fails, the error holds its first line of output. */
bool process_shell(struct error *error, const char *format, ...) PRINTF_LIKE(2);
