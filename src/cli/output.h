/* What goes to the terminal apart from tables: paragraphs, progress, warnings and errors. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "core/error.h"

/* Prints `lead`, then the text folded to 80 columns and indented as far as the lead is long. */
void print_wrapped(FILE *file, const char *lead, const char *text);

/* Sanitised and folded, on stdout. */
void print_paragraph(const char *format, ...) PRINTF_LIKE(1);

/* One line on stderr that overwrites itself. Nothing is shown unless that is a terminal. */
void progress_show(const char *format, ...) PRINTF_LIKE(1);
void progress_clear(void);

void print_warnings(const json_t *warnings);
void print_error(const struct error *error);
