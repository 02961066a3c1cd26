/* Which way each packet went between two capture points. */
#pragma once

#include "capture/transit/passage.h"

/* Sets each passage's direction. Returns how many had to be guessed. */
size_t passages_orient(struct passages *passages, bool one_clock);
