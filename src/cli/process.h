/* This process: its signals, its memory and its rights, and the programs that it starts. */
#pragma once

#include <limits.h>
#include <stdint.h>
#include <sys/types.h>

#include "core/error.h"

/* From now on SIGINT, SIGTERM and SIGHUP set stop_requested, so that a command can tidy up. */
void process_catch_signals(void);

/* For --until-eof: the end of standard input counts as SIGTERM, and SIGINT is ignored. */
bool process_stop_at_eof(struct error *error);

/*
 * Locks the pages that are mapped now and, with `future` and as root, those mapped later. Returns
 * false where that is not allowed.
 */
bool process_lock_memory(bool future);

/* Becomes the user who ran sudo, or nobody, with no capabilities. Returns false if it is still
 * root. */
bool process_give_up_root(void);

/* The path of a program in this executable's directory. */
const char *process_sibling(const char *name, char path[PATH_MAX]);

/* fork(), with a child that gets SIGTERM when this process ends. */
pid_t process_fork(void);

/* Waits for a child, passing on a request to stop. Returns its wait status. */
int process_await(pid_t child);

/* Runs a shell command to its end. If it fails, the error holds its first line of output. */
bool process_shell(struct error *error, const char *format, ...) PRINTF_LIKE(2);
