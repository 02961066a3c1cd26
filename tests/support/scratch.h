/* Files for a test, in a folder of its own. Criterion runs each test in its own process. */
#pragma once

/* A suite's .init and .fini. The folder is the working directory between them. */
void scratch_enter(void);
void scratch_leave(void);

/* Returns the name. */
const char *scratch_write(const char *name, const char *text);
