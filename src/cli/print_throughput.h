/* The result of throughput as text. */
#pragma once

#include <jansson.h>

void print_throughput(const json_t *result);

/* One sentence for a host_cost object, or nothing for NULL. */
void print_host_cost(const char *whose, const json_t *cost);
