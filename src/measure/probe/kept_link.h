/*
 * Keeps a link up from one run of this process to the next. Stopping a NIC's port drops its link,
 * which then takes seconds to return, and a switch longer still. So both ends leave their ports
 * started. The reflector rests in between, so that it takes no CPU from another path's turn.
 */
#pragma once

#include "measure/far_end.h"

/* As reflectors_start(). The reflectors of the run before are used again, if they suit this one. */
bool kept_link_resume(const struct run_spec *run, union address *target,
                      struct reflectors **reflectors, struct error *error);
void kept_link_rest(void);

/* Ends the reflectors, and closes this end's device. */
void kept_link_release(void);
