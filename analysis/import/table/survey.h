/*
 * A first pass over a table, for the columns whose heading does not settle what they are. A column
 * of a few values divides the rows, unless the times are much the same under each.
 */
#pragma once

#include "analysis/import/table/layout.h"

/* Gives each column its final role, and says which were not used. The text stays where it was. */
void table_survey(struct import *import, struct table_layout *layout);
