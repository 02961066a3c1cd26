#include "remote/notice.h"

#include <criterion/criterion.h>
#include <errno.h>
#include <stdlib.h>

static struct notice round_trip(const struct notice *sent)
{
    json_t *json = notice_json(sent);
    char *line = json_dumps(json, JSON_COMPACT);
    char *printed = text_new("Welcome to hostb\n{\"motd\": 1}\n%s\n", line);
    struct notice found = notice_find(printed);

    free(printed);
    free(line);
    json_decref(json);
    return found;
}

Test(notice, is_found_after_a_login_banner)
{
    struct notice found = round_trip(&(struct notice){.kind = NOTICE_READY, .port = 40312});

    cr_expect(found.kind == NOTICE_READY && found.port == 40312);
}

Test(notice, carries_a_failure_with_its_cause)
{
    struct notice found = round_trip(&(struct notice){
        NOTICE_FAILED, .error = {STATUS_USAGE, EADDRNOTAVAIL, "a \"b\"", "try c"}});

    cr_expect(found.kind == NOTICE_FAILED && found.error.number == EADDRNOTAVAIL);
    cr_expect_str_eq(found.error.message, "a \"b\"");
    cr_expect_str_eq(found.error.remedy, "try c");
}

Test(notice, half_a_line_is_not_yet_one)
{
    cr_expect_eq(notice_find("Reflecting on port 40").kind, NOTICE_NONE);
    cr_expect_eq(notice_find("Reflecting on port 4031 (udp)\n").port, 4031);
}
