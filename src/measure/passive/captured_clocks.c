#include "measure/passive/captured_clocks.h"

#include "capture/clocks/clock_reader.h"
#include "capture/decode/decoder.h"
#include "capture/sources/file_source.h"

struct reading {
    struct decoder *decoder;
    struct clock_reader *reader;
};

static void take_exchange(void *context, const struct captured_exchange *exchange)
{
    struct exchanges *exchanges =
        peer_clocks_use(context, exchange->far.text, exchange->protocol, "the capturing host");

    if (exchanges)
        exchanges_add(exchanges, exchange->ns, exchanges->samples++);
}

static bool take_packet(void *context, const struct packet *packet)
{
    struct reading *reading = context;
    struct datagram datagram;

    if (decoder_take(reading->decoder, packet, &datagram))
        clock_reader_take(reading->reader, &datagram);
    return true;
}

bool captured_clocks_read(struct peer_clocks *clocks, const struct input *input,
                          struct warnings *warnings, struct error *error)
{
    struct reading reading = {decoder_create(SWITCH_NONE),
                              clock_reader_create((struct exchange_sink){take_exchange, clocks})};
    bool done =
        capture_input_read(input, (struct packet_sink){take_packet, &reading}, warnings, error);

    decoder_finish(reading.decoder, warnings);
    clock_reader_destroy(reading.reader);
    if (!done || clocks->count > 0)
        return done;
    return REFUSE(error, "%s has no whole exchange of NTP, PTP, STAMP or TWAMP", input->name) ||
           ADVISE(error, "the capture needs both directions; twohop transit compares the clocks of "
                         "two captures of any traffic");
}
