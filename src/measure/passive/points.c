#include "measure/passive/points.h"

#include <string.h>
#include <unistd.h>

#include "core/base.h"
#include "core/interface.h"
#include "core/units.h"

/* A file that exists is taken as that, whatever its name looks like. True for an interface. */
static bool name_point(struct capture_point *point, const char *word)
{
    TEXT_COPY(point->name, word);
    point->interface = ANY_INTERFACE;
    point->shown = text_of("%s", word);
    if (strcmp(word, "-") == 0 || access(word, F_OK) == 0)
        return false;
    if (interface_flags(word) >= 0)
        return true;
    char *colon = strrchr(point->name, ':');

    if (colon && parse_count(colon + 1, &point->interface))
        *colon = '\0';
    return false;
}

bool capture_points_name(struct capture_points *points, const struct text_list *words,
                         struct error *error)
{
    struct capture_point *first = &points->items[0];
    struct capture_point *second = &points->items[1];
    bool first_is_live = name_point(first, words->items[0]);
    bool second_is_live = name_point(second, words->items[words->count - 1]);

    if (first_is_live && !second_is_live)
        return REFUSE(error, "'%s' is an interface, and '%s' is not", first->name, second->name);
    if (second_is_live && !first_is_live)
        return REFUSE(error, "'%s' is an interface, and '%s' is not", second->name, first->name);
    points->are_live = first_is_live;
    points->share_a_file = strcmp(first->name, second->name) == 0;
    points->is_whole_file =
        words->count == 1 && !first_is_live && first->interface == ANY_INTERFACE;
    for (int i = 0; i < 2 && points->is_whole_file; i++) {
        points->items[i].interface = i;
        text_add(&points->items[i].shown, ":%d", i);
    }
    if (points->share_a_file &&
        (first->interface == second->interface || first->interface == ANY_INTERFACE ||
         second->interface == ANY_INTERFACE))
        return REFUSE(error, "transit needs two different points") ||
               ADVISE(error, "give two files, two interfaces, or FILE:0 FILE:1 of one pcapng");
    return true;
}

void capture_points_name_ports(struct capture_points *points, const char *first, const char *second)
{
    const char *names[] = {first, second};

    *points = (struct capture_points){.are_live = true};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        TEXT_COPY(points->items[i].name, names[i]);
        points->items[i].interface = ANY_INTERFACE;
        points->items[i].shown = text_of("%s", names[i]);
    }
}
