/* stamping-switch INTERFACE [TX_TYPE RX_FILTER]: shows a NIC's setting, or sets it as ptp4l would.
 */
#include <linux/sockios.h>
#include <stdio.h>
#include <stdlib.h>

#include "path/nic.h"

int main(int count, char **words)
{
    struct hwtstamp_config config = {0};

    if (count == 4) {
        config.tx_type = (int)strtol(words[2], NULL, 10);
        config.rx_filter = (int)strtol(words[3], NULL, 10);
    }
    if (count < 2 ||
        interface_request(words[1], count == 4 ? SIOCSHWTSTAMP : SIOCGHWTSTAMP, &config) != 0)
        return 1;
    printf("[%d, %d]\n", config.tx_type, config.rx_filter);
    return 0;
}
