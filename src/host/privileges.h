/* What this process may do on its host: locked memory, and root. */
#pragma once

#include <stdbool.h>

/*
 * Locks the pages that are mapped now and, with `future` and as root, those mapped later. Returns
 * false where that is not allowed.
 */
bool process_lock_memory(bool future);

/* Becomes the user who ran sudo, or nobody, with no capabilities. False if it is still root. */
bool process_give_up_root(void);
