/* SPDX-License-Identifier: MIT */
/* Pieces of text that point into a buffer, and the numbers and keys that they spell. */
#ifndef REPLAY_SPAN_H
#define REPLAY_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct span {
	const char *data;
	size_t length;
};

/* The arguments of "%.*s" that quote a span in a message, cut to a readable length. */
#define SPAN_ARGS(span) (int)((span).length < 60 ? (span).length : 60), (span).data

static inline bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline struct span span_from(struct span span, size_t offset)
{
	return (struct span){ span.data + offset, span.length - offset };
}

struct span span_of(const char *string);

/* Drops blanks from both ends, the invisible ones of Unicode included. */
struct span span_trim(struct span span);

/* Drops one pair of double quotes, and the blanks inside them. */
struct span span_unquote(struct span span);

bool span_equal(struct span a, struct span b);

/* Compares with a string, whatever the case of ASCII letters. */
bool span_is(struct span span, const char *string);

/* span_is() for each word of a list in which spaces separate them. */
bool span_is_one_of(struct span span, const char *words);

/* Whether the span holds any character of `set`. */
bool span_has(struct span span, const char *set);

/* Whether it reads as a number, a date or a time of day: a value, and so not a heading. */
bool span_is_numeric(struct span span);

/* Parses a whole number that fits 64 bits. "12.0" is one; "12.000" may be 12,000, and is not. */
bool span_to_u64(struct span span, uint64_t *value);

/* Parses a whole number such as 6.8E+01. Unless `may_round`, its last digit must be written. */
bool span_scientific_to_u64(struct span span, bool may_round, uint64_t *value);

/* Returns a plain decimal number as itself and any other key as a 64-bit hash. */
uint64_t span_to_key(struct span span, bool *is_number);

/* Decodes the first character of a span that is not empty. Returns its length, or 0 if not UTF-8.
 */
size_t span_decode(struct span span, uint32_t *code);

#endif
