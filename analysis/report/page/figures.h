/* Charts on the page. Bars are plain HTML; curves are data, which the page's script draws. */
#pragma once

#include <stdio.h>

#include "analysis/report/chart.h"

struct figures {
    FILE *page;
    json_t *curves; /* an array, for the script */
};

void figures_put(struct figures *figures, const struct chart *chart);

/* Writes the curves as the content of a script element, with no character that HTML heeds. */
void figures_put_data(const struct figures *figures);
