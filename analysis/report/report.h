/* The report: one page of HTML that needs nothing else. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* From a result with findings, runs, charts, warnings and perhaps baseline. It may add a warning.
 */
void report_write(FILE *page, const json_t *result);
