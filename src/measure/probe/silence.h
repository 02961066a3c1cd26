/* Finds out why a far end does not answer, by sending it a few other kinds of probe. */
#pragma once

#include "measure/spec/run_spec.h"
#include "probe/sender.h"

/* Adds what it finds to the error of a sender that heard nothing. That sender's path is closed. */
void silence_explain(const struct run_spec *spec, const struct path_settings *path_settings,
                     const struct sender_settings *settings, struct error *error);
