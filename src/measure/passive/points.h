/* The two capture points of a transit, from the words that name them. */
#pragma once

#include <limits.h>

#include "core/text.h"

enum {
    ANY_INTERFACE = -1
};

struct capture_point {
    char name[PATH_MAX]; /* of a file or of an interface */
    int64_t interface;   /* within a pcapng file */
    struct text shown;
};

struct capture_points {
    struct capture_point items[2];
    bool are_live;
    bool share_a_file;
    bool is_whole_file; /* one file was named alone, and so must have just two interfaces */
};

/* Each of one or two words is a file, FILE:N, or an interface. */
bool capture_points_name(struct capture_points *points, const struct text_list *words,
                         struct error *error);
void capture_points_name_ports(struct capture_points *points, const char *first,
                               const char *second);
