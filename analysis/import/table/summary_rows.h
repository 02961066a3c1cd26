/* A table with a run's figures in each row: Fast DDS's, twohop's own summary, or anyone's. */
#pragma once

#include "analysis/import/table/layout.h"

bool table_read_summaries(struct import *import, struct table_layout *layout);
