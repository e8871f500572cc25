/* SPDX-License-Identifier: MIT */
#include "headers.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#define BLANKS " \t"
/* Each field is checked against all the others, and meanwhile no other client is served. */
#define MAX_FIELDS 256
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

struct span span_of(const char *string)
{
	return (struct span){ string, strlen(string) };
}

bool span_is(struct span span, const char *string)
{
	return strlen(string) == span.size && strncasecmp(span.start, string, span.size) == 0;
}

/* A quote that is never closed is no quote, so that it cannot hide the items after it. */
static const char *skip_quoted(const char *quote)
{
	for (const char *at = quote + 1; *at; at += at[0] == '\\' && at[1] ? 2 : 1)
		if (*at == '"')
			return at + 1;
	return quote + 1;
}

/* Or each escaped quote after an unclosed one would search the rest of the list again. */
static const char *skip_unquoted(const char *at)
{
	return at + (at[0] == '\\' && (at[1] == '"' || at[1] == '\\') ? 2 : 1);
}

bool next_item(const char **list, struct span *item)
{
	const char *start = *list + strspn(*list, BLANKS ",");
	const char *end = start;

	while (*end && *end != ',')
		end = *end == '"' ? skip_quoted(end) : skip_unquoted(end);
	*list = end;
	while (end > start && strchr(BLANKS, end[-1]))
		end--;
	*item = (struct span){ start, (size_t)(end - start) };
	return item->size != 0;
}

bool items_next(struct items *items, struct span *item)
{
	while (!items->rest || !next_item(&items->rest, item)) {
		const struct evkeyval *line =
			items->line ? items->line->next.tqe_next : items->headers->tqh_first;

		if (!line)
			return false;
		items->line = line;
		items->rest = strcasecmp(line->key, items->name) == 0 ? line->value : NULL;
	}
	return true;
}

bool has_header(const struct evkeyvalq *headers, const char *name)
{
	return evhttp_find_header(headers, name) != NULL;
}

static bool is_among(const char *name, const char *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (strcasecmp(name, names[i]) == 0)
			return true;
	return false;
}

bool is_hop_by_hop(const struct evkeyvalq *headers, const char *name)
{
	static const char *const always[] = {
		"Connection",
		"Keep-Alive",
		"Proxy-Authenticate",
		"Proxy-Authorization",
		"Proxy-Connection",
		"TE",
		"Trailer",
		"Transfer-Encoding",
		"Upgrade",
	};
	struct items listed = { .headers = headers, .name = "Connection" };
	struct span item;

	while (items_next(&listed, &item))
		if (span_is(item, name))
			return true;
	return is_among(name, always, ARRAY_SIZE(always));
}

/*
 * Origins build links from Host and the forwarding fields without naming them in
 * Vary, so one client's values would end up in what the others are served. And
 * CGI reads an underscore as a hyphen, so such a name could pass for any other.
 */
bool is_forwarded(const struct evkeyvalq *headers, const char *name)
{
	static const char *const ours[] = { "Content-Length", "Expect", "Forwarded", "Host" };
	static const char prefix[] = "X-Forwarded-";

	return !is_among(name, ours, ARRAY_SIZE(ours)) && !strchr(name, '_') &&
	       strncasecmp(name, prefix, strlen(prefix)) != 0 && !is_hop_by_hop(headers, name);
}

static bool is_token(const char *text)
{
	const char *at = text;

	while (*at && (isalnum((unsigned char)*at) || strchr("!#$%&'*+-.^_`|~", *at)))
		at++;
	return at != text && !*at;
}

bool is_unambiguous(const struct evkeyvalq *headers)
{
	unsigned nr_fields = 0, nr_framings = 0;

	for_each_header(header, headers) {
		bool is_length = strcasecmp(header->key, "Content-Length") == 0;
		bool is_coding = strcasecmp(header->key, "Transfer-Encoding") == 0;

		if (++nr_fields > MAX_FIELDS || !is_token(header->key) ||
		    strpbrk(header->value, "\r\n") ||
		    (is_coding && strcasecmp(header->value, "chunked") != 0))
			return false;
		nr_framings += is_length || is_coding;
	}
	return nr_framings <= 1;
}

const char *relative_to(const char *host, const char *url)
{
	static const char scheme[] = "http://";
	const char *path;

	if (strncasecmp(url, scheme, strlen(scheme)) != 0 ||
	    strncasecmp(url + strlen(scheme), host, strlen(host)) != 0)
		return url;
	path = url + strlen(scheme) + strlen(host);
	if (!*path)
		return "/";
	/* Two slashes would begin the name of another host, and browsers take these for one. */
	return path[0] == '/' && (!path[1] || !strchr("/\\\t", path[1])) ? path : url;
}

int64_t parse_date(const char *text)
{
	static const char *const formats[] = {
		" %a, %d %b %Y %H:%M:%S GMT",
		" %A, %d-%b-%y %H:%M:%S GMT",
		" %a %b %d %H:%M:%S %Y",
	};

	for (size_t i = 0; text && i < ARRAY_SIZE(formats); i++) {
		struct tm time = { 0 };
		const char *end = strptime(text, formats[i], &time);

		if (end && !*end)
			return timegm(&time);
	}
	return -1;
}
