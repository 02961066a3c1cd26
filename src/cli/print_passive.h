/* The results of capture and transit as text. */
#pragma once

#include <jansson.h>

void print_capture(const json_t *result);
void print_transit(const json_t *result);
