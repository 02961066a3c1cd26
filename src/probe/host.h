/* Facts about this host that go with a measurement. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* Its name, kernel, CPU, clock source, and whether it is virtual. */
json_t *host_describe(void);

/* STAMP's Error Estimate field for the system clock. */
uint16_t host_error_estimate(void);
