/* SPDX-License-Identifier: MIT */
/* The three forms of the results. The caller checks the stream for errors. */
#ifndef REPLAY_REPORT_H
#define REPLAY_REPORT_H

#include "replay.h"

void report_table(FILE *out, const struct options *options, const struct results *results);
void report_json(FILE *out, const struct options *options, const struct results *results);
void report_svg(FILE *out, const struct options *options, const struct results *results);

#endif
