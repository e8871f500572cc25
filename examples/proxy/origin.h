/* SPDX-License-Identifier: MIT */
/* Requests to the one origin, over a bounded pool of kept connections. */
#ifndef PROXY_ORIGIN_H
#define PROXY_ORIGIN_H

#include "headers.h"
#include "options.h"

#include <errno.h>

/* Why there is no response. They pass through the cache to waiters, so none is one of its own. */
enum {
	ORIGIN_DEAD = -ECONNABORTED,
	ORIGIN_SLOW = -ETIME,
	ORIGIN_MALFORMED = -EBADMSG,
	ORIGIN_TOO_LARGE = -EMSGSIZE,
	/* The proxy is stopping, or out of memory. */
	ORIGIN_UNASKED = -ECANCELED,
};

struct origin;

/* What is pointed to must last until `done` runs. */
struct origin_request {
	enum evhttp_cmd_type method;
	const char *target;
	/* Whose headers and body go on. */
	struct evhttp_request *client;
	/* Leaves the client's validators out, so as to get a whole reply. */
	bool unconditional;
	/* Gets a response that lasts until it returns, or NULL and one of the errors. */
	void (*done)(void *ctx, struct evhttp_request *response, int error);
	void *ctx;
};

struct origin *origin_new(struct event_base *base, const struct options *options);

/* Fails every request that is under way or is made meanwhile. NULL is ignored. */
void origin_free(struct origin *origin);

/* `done` runs once, and only on failure before this returns. */
void origin_fetch(struct origin *origin, const struct origin_request *request);

#endif
