#include "analysis/stats/exchanges.h"

#include <stdlib.h>

#include "core/base.h"

void exchanges_add(struct exchanges *exchanges, const int64_t ns[STAMP_POINTS], int64_t sample)
{
    if (exchanges->offered++ % (UINT64_C(1) << exchanges->halvings) != 0)
        return;
    if (exchanges->limit > 0 && exchanges->count == exchanges->limit) {
        exchanges->count /= 2;
        exchanges->halvings++;
        for (size_t i = 0; i < exchanges->count; i++)
            exchanges->items[i] = exchanges->items[2 * i];
    }
    exchanges->items = grow(exchanges->items, &exchanges->capacity, exchanges->count + 1,
                            sizeof(*exchanges->items));
    struct exchange *exchange = &exchanges->items[exchanges->count++];

    memcpy(exchange->ns, ns, sizeof(exchange->ns));
    exchange->sample = sample;
}

void exchanges_free(struct exchanges *exchanges)
{
    free(exchanges->items);
    *exchanges = (struct exchanges){0};
}
