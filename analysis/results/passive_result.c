#include "analysis/results/passive_result.h"

#include <stdlib.h>

void capture_result_destroy(struct capture_result *result)
{
    if (!result)
        return;
    free(result->flows.items);
    free(result->topics.items);
    free(result);
}

void transit_result_destroy(struct transit_result *result)
{
    if (!result)
        return;
    one_way_free(&result->delays);
    free(result->topics.items);
    free(result);
}
