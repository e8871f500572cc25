/* SPDX-License-Identifier: MIT */
/* Reading HTTP header fields (RFC 9110), and choosing which ones cross the proxy. */
#ifndef PROXY_HEADERS_H
#define PROXY_HEADERS_H

#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <stdbool.h>
#include <stdint.h>

#define for_each_header(header, headers) \
	for (const struct evkeyval *(header) = (headers)->tqh_first; (header); \
	     (header) = (header)->next.tqe_next)

/* A piece of a string. */
struct span {
	const char *start;
	size_t size;
};

struct span span_of(const char *string);

/* Ignores case. */
bool span_is(struct span span, const char *string);

/* Takes the next item off a comma-separated list, minding quotes. Returns false at the end. */
bool next_item(const char **list, struct span *item);

/* The items of every line of one field. Start it zeroed but for the first two members. */
struct items {
	const struct evkeyvalq *headers;
	const char *name;
	const struct evkeyval *line;
	const char *rest;
};

bool items_next(struct items *items, struct span *item);

bool has_header(const struct evkeyvalq *headers, const char *name);

/* Whether a field is about one connection only, by its name or because Connection lists it. */
bool is_hop_by_hop(const struct evkeyvalq *headers, const char *name);

/* Whether a field of a client's request goes on to the origin. */
bool is_forwarded(const struct evkeyvalq *headers, const char *name);

/* Whether the fields are few, their names tokens, and the body's end told in just one way. */
bool is_unambiguous(const struct evkeyvalq *headers);

/* Returns the path of a URL at `host`, and any other URL as it is. */
const char *relative_to(const char *host, const char *url);

/* Returns seconds since 1970, or -1 if `text` is NULL or no HTTP date. */
int64_t parse_date(const char *text);

#endif
