/* SPDX-License-Identifier: MIT */
#include "rules.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#define ABSENT (-1)
#define MAX_SECONDS (INT64_C(1) << 31)

/* Returns ABSENT unless it is a number, perhaps in quotes. */
static int64_t parse_seconds(struct span text)
{
	int64_t seconds = 0;

	if (text.size > 2 && text.start[0] == '"' && text.start[text.size - 1] == '"')
		text = (struct span){ text.start + 1, text.size - 2 };
	for (size_t i = 0; i < text.size; i++) {
		if (!isdigit((unsigned char)text.start[i]))
			return ABSENT;
		seconds = seconds * 10 + (text.start[i] - '0');
		seconds = seconds < MAX_SECONDS ? seconds : MAX_SECONDS;
	}
	return text.size ? seconds : ABSENT;
}

/* A Cache-Control directive's seconds: the least if it is repeated, 0 if it has none, or ABSENT. */
static int64_t directive(const struct evkeyvalq *headers, const char *name)
{
	struct items items = { .headers = headers, .name = "Cache-Control" };
	size_t length = strlen(name);
	int64_t least = ABSENT;
	struct span item;

	while (items_next(&items, &item)) {
		int64_t seconds = 0;

		if (item.size < length || strncasecmp(item.start, name, length) != 0 ||
		    (item.size > length && !strchr("=; \t", item.start[length])))
			continue;
		if (item.size > length && item.start[length] == '=')
			seconds = parse_seconds(
				(struct span){ item.start + length + 1, item.size - length - 1 });
		seconds = seconds == ABSENT ? 0 : seconds;
		least = least == ABSENT || seconds < least ? seconds : least;
	}
	return least;
}

static bool lists(const struct evkeyvalq *headers, const char *name, const char *wanted)
{
	struct items items = { .headers = headers, .name = name };
	struct span item;

	while (items_next(&items, &item))
		if (span_is(item, wanted))
			return true;
	return false;
}

bool may_use_cache(struct evhttp_request *request)
{
	const struct evkeyvalq *headers = evhttp_request_get_input_headers(request);

	return (evhttp_request_get_command(request) & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD)) &&
	       !evbuffer_get_length(evhttp_request_get_input_buffer(request)) &&
	       !has_header(headers, "Authorization") && !has_header(headers, "Range") &&
	       !has_header(headers, "If-Match") && !has_header(headers, "If-Unmodified-Since") &&
	       directive(headers, "no-store") == ABSENT &&
	       directive(headers, "no-cache") == ABSENT && !lists(headers, "Pragma", "no-cache");
}

bool is_fresh_enough(const struct evkeyvalq *request, uint64_t age_ms, uint64_t left_ms)
{
	int64_t max_age = directive(request, "max-age");
	int64_t min_fresh = directive(request, "min-fresh");

	return (max_age == ABSENT || age_ms < (uint64_t)max_age * 1000) &&
	       (min_fresh == ABSENT || left_ms >= (uint64_t)min_fresh * 1000);
}

static bool is_cacheable_status(int status)
{
	static const int statuses[] = { 200, 203, 204, 300, 301, 302, 307,
					308, 404, 405, 410, 414, 501 };

	for (size_t i = 0; i < sizeof(statuses) / sizeof(statuses[0]); i++)
		if (status == statuses[i])
			return true;
	return false;
}

uint64_t lifetime_ms(int status, const struct evkeyvalq *reply)
{
	int64_t seconds = directive(reply, "s-maxage");

	if (!is_cacheable_status(status) || directive(reply, "no-store") != ABSENT ||
	    directive(reply, "no-cache") != ABSENT || directive(reply, "private") != ABSENT ||
	    has_header(reply, "Set-Cookie") || lists(reply, "Vary", "*"))
		return 0;
	if (seconds == ABSENT)
		seconds = directive(reply, "max-age");
	return seconds == ABSENT ? 0 : (uint64_t)seconds * 1000;
}

uint64_t initial_age_ms(const struct evkeyvalq *reply, uint64_t delay_ms)
{
	struct items ages = { .headers = reply, .name = "Age" };
	int64_t date = parse_date(evhttp_find_header(reply, "Date"));
	/* Both clocks are cut to the second, so this much has certainly passed. */
	int64_t apparent = date < 0 ? 0 : (int64_t)time(NULL) - date - 1;
	struct span item;
	int64_t stated = items_next(&ages, &item) ? parse_seconds(item) : ABSENT;
	uint64_t age_ms = delay_ms + (stated == ABSENT ? 0 : (uint64_t)stated * 1000);

	return apparent > 0 && (uint64_t)apparent * 1000 > age_ms ? (uint64_t)apparent * 1000
								  : age_ms;
}

static struct span without_weakness(struct span tag)
{
	bool weak = tag.size >= 2 && strncmp(tag.start, "W/", 2) == 0;

	return weak ? (struct span){ tag.start + 2, tag.size - 2 } : tag;
}

bool is_not_modified(const struct evkeyvalq *request, const char *etag, const char *last_modified)
{
	struct items tags = { .headers = request, .name = "If-None-Match" };
	struct span ours = without_weakness(span_of(etag ? etag : ""));
	int64_t since, modified;
	struct span tag;

	if (has_header(request, tags.name)) {
		while (items_next(&tags, &tag)) {
			tag = without_weakness(tag);
			if (span_is(tag, "*") || (etag && tag.size == ours.size &&
						  memcmp(tag.start, ours.start, tag.size) == 0))
				return true;
		}
		return false;
	}
	since = parse_date(evhttp_find_header(request, "If-Modified-Since"));
	modified = since < 0 ? -1 : parse_date(last_modified);
	return modified >= 0 && modified <= since;
}

bool append_vary(struct evbuffer *out, const struct evkeyvalq *reply)
{
	struct items names = { .headers = reply, .name = "Vary" };
	struct span name;

	while (items_next(&names, &name))
		if (evbuffer_add(out, name.start, name.size) || evbuffer_add(out, ",", 1))
			return false;
	return evbuffer_add(out, "", 1) == 0;
}

/* No value holds a line feed or a NUL, so an absent field differs from an empty one. */
bool append_variant(struct evbuffer *out, const char *vary, const struct evkeyvalq *request,
		    size_t limit)
{
	struct span name;

	while (next_item(&vary, &name)) {
		for_each_header(header, request) {
			if (span_is(name, header->key) && is_forwarded(request, header->key) &&
			    evbuffer_add_printf(out, "%s\n", header->value) < 0)
				return false;
		}
		if (evbuffer_add(out, "", 1) || evbuffer_get_length(out) > limit)
			return false;
	}
	return true;
}
