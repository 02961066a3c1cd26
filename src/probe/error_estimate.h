/* How far this host's clock can be trusted, as STAMP packets say it. */
#pragma once

#include <stdint.h>

/* The Error Estimate field for the system clock. */
uint16_t host_error_estimate(void);
