#include <criterion/criterion.h>

#include "path/dds/qos.h"

Test(qos, full_text_parses_to_itself)
{
    static const char *const cases[][2] = {
        {NULL, "reliable,keep-all"},
        {"depth=8, best-effort", "best-effort,depth=8"},
        {"multicast,batch,batch", "reliable,keep-all,batch,multicast"},
        {"lease=0.25s", "reliable,keep-all,strength=0,lease=250ms"},
        {"exclusive,strength=7", "reliable,keep-all,strength=7"},
    };
    struct dds_qos_choice qos;
    struct error error;

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        for (int form = 0; form < 2; form++) {
            cr_assert(dds_qos_parse(cases[i][form], &qos, &error), "%s", error.message);
            const struct text text = dds_qos_text(&qos);

            cr_assert_str_eq(text.chars, cases[i][1]);
        }
    }
}

Test(qos, contradictions_and_unknown_words_are_refused)
{
    static const char *const cases[][2] = {
        {"reliable,best-effort", "both reliable and best-effort"},
        {"depth=1,keep-all", "both depth=1 and keep-all"},
        {"depth=0", "from 1"},
        {"lease=100", "needs a time"},
        {"strength=-1", "from 0"},
        {"reliable,", "does not know ''"},
        {"durable", "does not know 'durable'"},
    };
    struct dds_qos_choice qos;
    struct error error;

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        cr_assert_not(dds_qos_parse(cases[i][0], &qos, &error), "%s", cases[i][0]);
        cr_assert(strstr(error.message, cases[i][1]), "%s", error.message);
    }
}
