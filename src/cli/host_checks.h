/* The settings of this host that would spoil a measurement. They are read, and never changed. */
#pragma once

#include <jansson.h>

/* An array of {name, ok, finding, fix}. The arguments are as doctor's result has them. */
json_t *host_checks(const json_t *host, const json_t *clock, const json_t *interfaces);
