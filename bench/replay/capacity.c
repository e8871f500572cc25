/* SPDX-License-Identifier: MIT */
/* Parses and prints amounts. The tool never sets a locale, so the decimal mark is a point. */
#include "capacity.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "span.h"

#define DIGITS "0123456789"

/* The most that an lruvec takes. */
#define MAX_AMOUNT ((uint64_t)1 << 56)

static const char *const binary_units[] = { "B", "KiB", "MiB", "GiB", "TiB", "PiB" };
static const char *const decimal_units[] = { "B", "kB", "MB", "GB", "TB", "PB" };

/* Returns the bytes in a unit, or 0. */
static uint64_t unit_size(struct span unit)
{
	uint64_t binary = 1, decimal = 1;

	for (size_t i = 0; i < ARRAY_SIZE(binary_units); i++, binary *= 1024, decimal *= 1000) {
		if (span_is(unit, binary_units[i]))
			return binary;
		if (span_is(unit, decimal_units[i]))
			return decimal;
	}
	return 0;
}

int capacity_parse(const char *option, const char *text, struct capacity *capacity,
		   struct diag *diag)
{
	size_t whole = strspn(text, DIGITS);
	size_t length = whole + (text[whole] == '.' ? 1 + strspn(text + whole + 1, DIGITS) : 0);
	struct span unit = span_trim(span_of(text + length));
	uint64_t scale = unit.length ? unit_size(unit) : 1;
	bool percent = span_is(unit, "%");
	long double value = strtold(text, NULL);

	/* "10k" is left out: it could be pages or bytes. */
	if (!length || (!percent && !scale) || (!unit.length && length != whole))
		return fail_usage(diag,
				  "%s: '%s' is not a number of pages (5000), bytes (64MiB) or a "
				  "percentage (10%%)",
				  option, text);
	if (percent) {
		*capacity = (struct capacity){ .unit = UNIT_PERCENT, .percent = (double)value };
		if (value <= 0 || value > 1000)
			return fail_usage(diag, "%s: '%s' must be above 0%% and at most 1000%%",
					  option, text);
		return 0;
	}
	value = roundl(value * (long double)scale);
	if (value < 1 || value > (long double)MAX_AMOUNT)
		return fail_usage(diag, "%s: '%s' must be from 1 to 2^56", option, text);
	*capacity = (struct capacity){ .unit = unit.length ? UNIT_BYTES : UNIT_PLAIN,
				       .amount = (uint64_t)value };
	return 0;
}

uint64_t capacity_resolve(const struct capacity *capacity, uint64_t unit_bytes, uint64_t footprint)
{
	double share = round((double)footprint * capacity->percent / 100);

	if (capacity->unit == UNIT_PERCENT)
		return (uint64_t)fmin(fmax(share, 1), (double)MAX_AMOUNT);
	return capacity->unit == UNIT_BYTES ? capacity->amount / unit_bytes : capacity->amount;
}

struct label label_count(uint64_t count)
{
	struct label label = { "" };
	char digits[24];
	int length = snprintf(digits, sizeof(digits), "%" PRIu64, count);

	for (int i = 0, used = 0; i < length; i++) {
		if (i && (length - i) % 3 == 0)
			label.text[used++] = ',';
		label.text[used++] = digits[i];
	}
	return label;
}

struct label label_bytes(uint64_t bytes)
{
	struct label label;
	double value = (double)bytes;
	size_t unit = 0;

	for (; value >= 1024 && unit + 1 < ARRAY_SIZE(binary_units); unit++)
		value /= 1024;
	snprintf(label.text, sizeof(label.text), "%.*g %s", value < 999 ? 3 : 5,
		 value < 999 ? value : round(value), binary_units[unit]);
	return label;
}
