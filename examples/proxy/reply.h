/* SPDX-License-Identifier: MIT */
/* A reply as one block of bytes, which is how the cache keeps it, and sending such a block. */
#ifndef PROXY_REPLY_H
#define PROXY_REPLY_H

#include "headers.h"

/* What the cache may have under a key. Every value begins with one of these. */
enum stored_kind {
	STORED_REPLY,
	STORED_VARIES,
	STORED_UNCACHEABLE,
};

struct reply {
	enum stored_kind kind;
	int status;
	/* By now_ms(): when it arrived, and how old it was then. */
	uint64_t received_ms;
	uint64_t initial_age_ms;
	uint64_t lifetime_ms;
	size_t head_size;
	size_t body_size;
	/* The reason, then a name and a value for each field, all ending in NULs; then the body. */
	char bytes[];
};

enum reply_source {
	FROM_CACHE,
	/* From the origin, which did not see the client's validators. */
	FROM_LOAD,
	/* From the origin, which answered the client's request as it was. */
	PASSED_THROUGH,
};

/* Frees a block, or lets go of the object that holds it. */
typedef void reply_release(const void *body, size_t size, void *owner);

/* CLOCK_MONOTONIC. */
uint64_t now_ms(void);

/* Takes the body out of the origin's response. Returns a block for free(), or NULL. */
struct reply *reply_from(struct evhttp_request *response, bool to_head, uint64_t delay_ms);

size_t reply_size(const struct reply *reply);
uint64_t reply_age_ms(const struct reply *reply);

/* How much longer it may be served from the cache. */
uint64_t reply_left_ms(const struct reply *reply);

/* Answers a client, without copying the body. It calls `release` once that has been sent. */
void reply_send(struct evhttp_request *client, const struct reply *reply, enum reply_source source,
		reply_release *release, void *owner);

/* Answers with a line of text of the proxy's own. */
void reply_send_error(struct evhttp_request *client, int status, const char *text);

#endif
