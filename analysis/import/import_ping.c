/* The output of ping, from iputils, BusyBox, macOS and the BSDs. */
#include "analysis/import/importer.h"

enum {
    NUMBERS = 65536, /* after which they start again */
    PROBE_LIMIT = 1 << 25,
};

/* Samples are kept under their sequence numbers until the run ends. */
struct session {
    bool has_heading;
    bool counts_from_zero;
    double transmitted;
    int64_t latest;
};

static bool is_reply(const char *line)
{
    return strcasestr(line, "bytes from") && strcasestr(line, "seq=");
}

static bool is_heading(const char *line)
{
    return strncasecmp(line + strspn(line, " \t"), "PING", 4) == 0 && strcasestr(line, "bytes") &&
           !is_reply(line);
}

static bool recognises(const char *line)
{
    return is_reply(line) || is_heading(line) || strcasestr(line, "packets transmitted");
}

static void end_session(struct import *import, struct session *session)
{
    size_t first = 0;

    while (first < import->count && import->rtts_ns[first] == STAMP_ABSENT)
        first++;
    /* Without its heading, a log may start anywhere. */
    if (session->has_heading || session->transmitted > 0)
        first = MIN(first, session->counts_from_zero ? 0U : 1U);
    if (first > 0)
        memmove(import->rtts_ns, import->rtts_ns + first,
                (import->count -= first) * sizeof(int64_t));
    while ((double)import->count < fmin(session->transmitted, PROBE_LIMIT))
        import_add(import, STAMP_ABSENT);
    import_end_samples(import);
    *session = (struct session){0};
}

static bool read_reply(struct import *import, struct session *session)
{
    const char *line = import->text.line;
    double number = number_after(line, "seq=");
    double rtt_ns = time_after(line, "time=");

    if (!(number >= 0 && number < (double)PROBE_LIMIT) || !is_sound_time(rtt_ns))
        return import_refuse(import, "the reply has no sequence number, or no time with a unit");
    int64_t place = (int64_t)number;

    while (place < session->latest - NUMBERS / 2)
        place += NUMBERS;
    if (place >= PROBE_LIMIT)
        return import_refuse(import, "there are over 33 million probes");
    session->latest = place;
    session->counts_from_zero |= !strcasestr(line, "icmp_seq=");
    while (import->count <= (size_t)place)
        import_add(import, STAMP_ABSENT);
    if (import->rtts_ns[place] == STAMP_ABSENT)
        import->rtts_ns[place] = llround(rtt_ns);
    else
        import->duplicates++;
    return true;
}

/* ping -q prints only this line and the counts. */
static bool read_summary(struct import *import, struct session *session, double received)
{
    struct distribution rtt = distribution_none();
    const char *at = strchr(import->text.line, '=');
    double figures_ns[3];

    for (size_t i = 0; i < COUNT_OF(figures_ns); i++) {
        figures_ns[i] = at && *at ? import_number(at + 1, &at) * MILLISECOND : NAN;
        if (!is_sound_time(figures_ns[i]) || !(received < 1e15 && session->transmitted < 1e15))
            return import_refuse(import, "the summary is not min/avg/max");
    }
    rtt.count = (int64_t)received;
    rtt.min = llround(figures_ns[0]);
    rtt.mean = figures_ns[1];
    rtt.max = llround(figures_ns[2]);
    import_summary(import, &rtt, (int64_t)session->transmitted);
    *session = (struct session){0};
    return true;
}

static int64_t size_in(const char *heading)
{
    const char *at = strcasestr(heading, " data bytes");
    double size = number_after(heading, "+8+");

    if (!at)
        at = strcasestr(heading, ") bytes of data") ? strrchr(heading, '(') : NULL;
    while (at && at > heading && at[-1] >= '0' && at[-1] <= '9')
        at--;
    size = at ? import_number(at, NULL) : size;
    return size > 0 && size < 1e6 ? (int64_t)size : 0;
}

static bool read_all(struct import *import)
{
    const char *line = import->text.line;
    struct session session = {0};
    double received = 0;
    bool done = true;

    while (done && text_table_next(&import->text)) {
        if (is_heading(line)) {
            end_session(import, &session);
            session.has_heading = true;
            import->size = size_in(line);
        } else if (is_reply(line) && !strcasestr(line, "unreachable")) {
            done = read_reply(import, &session);
        } else if (strcasestr(line, "packets transmitted")) {
            session.transmitted = fmax(import_number(line, NULL), 0);
            received = fmax(number_after(line, "transmitted,"), 0);
            session.counts_from_zero |= strcasestr(line, "packets received") != NULL;
        } else if (strcasestr(line, "min/avg/max") && import->count == 0) {
            done = read_summary(import, &session, received);
        }
    }
    end_session(import, &session);
    return done;
}

const struct importer ping_importer = {"ping", recognises, read_all};
