/* STAMP probes to a multicast or broadcast address, with each responder's replies kept apart. */
#pragma once

#include "probe/sender.h"

struct group_sender;

/* It finds the responders, and then runs to the end. NULL if there are none. */
struct group_sender *group_sender_run(struct path *path, const struct sender_settings *settings,
                                      json_t *warnings, struct error *error);

/* In order of address. */
size_t group_sender_responders(const struct group_sender *sender);

/* Adds the responder's address, the settings and its counts. Returns the columns that it fills. */
uint32_t group_sender_describe(const struct group_sender *sender, size_t responder,
                               json_t *conditions);
void group_sender_replay(const struct group_sender *sender, size_t responder,
                         struct sample_sink sink);
void group_sender_destroy(struct group_sender *sender);
