/* SPDX-License-Identifier: MIT */
/* Trimming, comparing and parsing of spans. None of it depends on the locale. */
#include "span.h"

#include <string.h>
#include <strings.h>

#include "diag.h"
#include "table.h"

/* 10^19 is the last power of ten in 64 bits. */
enum {
	MAX_EXPONENT = 19
};

struct span span_of(const char *string)
{
	return (struct span){ string, strlen(string) };
}

/* Returns the length of the blank at one end of a span, or 0. */
static size_t blank_at(struct span span, bool end)
{
	/* No-break space, zero-width space, ideographic space, byte-order mark. */
	static const char *const wide[] = { "\u00a0", "\u200b", "\u3000", "\ufeff" };
	unsigned char c;

	if (!span.length)
		return 0;
	c = (unsigned char)span.data[end ? span.length - 1 : 0];
	if (c < 0x80)
		return c <= ' ';
	for (size_t i = 0; i < ARRAY_SIZE(wide); i++) {
		size_t length = strlen(wide[i]);

		if (length <= span.length &&
		    !memcmp(span.data + (end ? span.length - length : 0), wide[i], length))
			return length;
	}
	return 0;
}

struct span span_trim(struct span span)
{
	size_t length;

	while ((length = blank_at(span, false)))
		span = span_from(span, length);
	while ((length = blank_at(span, true)))
		span.length -= length;
	return span;
}

struct span span_unquote(struct span span)
{
	if (span.length < 2 || span.data[0] != '"' || span.data[span.length - 1] != '"')
		return span;
	return span_trim((struct span){ span.data + 1, span.length - 2 });
}

bool span_equal(struct span a, struct span b)
{
	return a.length == b.length && !memcmp(a.data, b.data, a.length);
}

bool span_is(struct span span, const char *string)
{
	return span.length == strlen(string) && !strncasecmp(span.data, string, span.length);
}

bool span_is_one_of(struct span span, const char *words)
{
	while (*words) {
		size_t length = strcspn(words, " ");

		if (length == span.length && !strncasecmp(span.data, words, length))
			return true;
		words += length + (words[length] == ' ');
	}
	return false;
}

bool span_has(struct span span, const char *set)
{
	for (; *set; set++)
		if (memchr(span.data, *set, span.length))
			return true;
	return false;
}

bool span_is_numeric(struct span span)
{
	bool seen_digit = false;

	for (size_t i = 0; i < span.length; i++) {
		if (is_digit(span.data[i]))
			seen_digit = true;
		else if (!strchr(seen_digit ? "+-.,:/ eETZ" : "+-.", span.data[i]))
			return false;
	}
	return seen_digit;
}

/* Appends a decimal digit to a number. Returns false if that overflows. */
static bool push_digit(uint64_t *value, char digit)
{
	return !__builtin_mul_overflow(*value, 10U, value) &&
	       !__builtin_add_overflow(*value, (unsigned)(digit - '0'), value);
}

/* Parses leading digits. Returns how many, or 0 if they overflow. */
static size_t parse_digits(struct span span, uint64_t *value)
{
	size_t i;

	*value = 0;
	for (i = 0; i < span.length && is_digit(span.data[i]); i++)
		if (!push_digit(value, span.data[i]))
			return 0;
	return i;
}

bool span_to_u64(struct span span, uint64_t *value)
{
	size_t digits;

	if (span.length && span.data[0] == '+')
		span = span_from(span, 1);
	digits = parse_digits(span, value);
	return digits &&
	       (digits == span.length || span_is_one_of(span_from(span, digits), ".0 .00"));
}

bool span_scientific_to_u64(struct span span, bool may_round, uint64_t *value)
{
	size_t at = parse_digits(span, value);
	uint64_t exponent, nr_decimals = 0;

	if (!at || at == span.length)
		return false;
	if (span.data[at] == '.' || span.data[at] == ',')
		for (at++; at < span.length && is_digit(span.data[at]); at++, nr_decimals++)
			if (!push_digit(value, span.data[at]))
				return false;
	if (at == span.length || (span.data[at] != 'e' && span.data[at] != 'E') ||
	    !span_to_u64(span_from(span, at + 1), &exponent) ||
	    exponent > (may_round ? MAX_EXPONENT : nr_decimals))
		return false;
	for (; nr_decimals > exponent; nr_decimals--, *value /= 10)
		if (*value % 10)
			return false;
	for (; exponent > nr_decimals; exponent--)
		if (!push_digit(value, '0'))
			return false;
	return true;
}

uint64_t span_to_key(struct span span, bool *is_number)
{
	uint64_t key;

	/* "007" and "7" are different strings, and so different keys. */
	*is_number = span.length && parse_digits(span, &key) == span.length;
	if (*is_number && (span.data[0] != '0' || span.length == 1))
		return key;

	key = mix64(span.length);
	for (size_t i = 0; i < span.length; i += 8) {
		uint64_t word = 0;

		for (size_t j = i; j < i + 8 && j < span.length; j++)
			word = word << 8 | (unsigned char)span.data[j];
		key = mix64(key ^ word);
	}
	return key;
}

size_t span_decode(struct span span, uint32_t *code)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const unsigned char *bytes = (const unsigned char *)span.data;
	size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;

	*code = bytes[0];
	if (*code < 0x80)
		return 1;
	if (*code < 0xc0 || *code > 0xf4 || length > span.length)
		return 0;
	*code &= 0x7fU >> length;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3fU);
	}
	if (*code < least[length] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000))
		return 0;
	return length;
}
