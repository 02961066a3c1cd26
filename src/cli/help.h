/* --help, from a command's description and the tables of fields. */
#pragma once

#include "cli/command.h"

void print_help(const struct command *command);
