/* SPDX-License-Identifier: MIT */
/* The state of the proxy, all of which belongs to its one thread. */
#ifndef PROXY_PROXY_H
#define PROXY_PROXY_H

#include "origin.h"

#include <pfra/objcache.h>

struct proxy {
	struct options options;
	struct pfra_objcache *cache;
	struct origin *origin;
	uint64_t last_generation;

	/* Requests that have no answer yet, and bodies that have not been sent in full. */
	uint64_t nr_exchanges;
	uint64_t nr_sending;
	bool stopping;

	uint64_t nr_hits;
	uint64_t nr_misses;
	uint64_t nr_origin_requests;
	uint64_t nr_origin_errors;
};

extern struct proxy proxy;

/* exchange.c: answers a request for a path and query, now or later. It frees `target`. */
void exchange_begin(struct evhttp_request *client, char *target);

/* The cache's `load_ended`. */
void exchange_resume(void *ctx, void *waiter, int error);

/* request.c: the server's callback. */
void on_request(struct evhttp_request *client, void *unused);

/* metrics.c */
void send_metrics(struct evhttp_request *client);

#endif
