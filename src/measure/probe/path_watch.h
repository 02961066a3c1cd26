/*
 * --explain at one end. It stands between a path and its user, and tells a thread watch of each
 * send and each look. A run that is not explained pays nothing for it.
 */
#pragma once

#include "measure/spec/end_spec.h"

struct path_watch;

/* After the thread is tuned, and while it still has root. NULL unless the spec asks for it. */
struct path_watch *path_watch_start(const struct end_spec *end, struct path *path,
                                    bool is_reflector);

/*
 * Returns the end's event log as JSON, and sets *watch to NULL; NULL if it already was. A
 * reflector's log also lists the sessions that it served.
 */
json_t *path_watch_finish(struct path_watch **watch);
