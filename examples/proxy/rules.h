/* SPDX-License-Identifier: MIT */
/* What a shared cache may do with a request and its reply (RFC 9111). In doubt, nothing. */
#ifndef PROXY_RULES_H
#define PROXY_RULES_H

#include "headers.h"

#include <event2/buffer.h>

/* Whether a request may be answered from the cache, and its reply be stored. */
bool may_use_cache(struct evhttp_request *request);

/* Whether the client will take a reply of this age, with this much of its life left. */
bool is_fresh_enough(const struct evkeyvalq *request, uint64_t age_ms, uint64_t left_ms);

/* How long after it was made a reply may be served from the cache; 0 for not at all. */
uint64_t lifetime_ms(int status, const struct evkeyvalq *reply);

/* How old a reply is on arrival, `delay_ms` after it was asked for. */
uint64_t initial_age_ms(const struct evkeyvalq *reply, uint64_t delay_ms);

/* Whether the client's copy is as good as a 200 with these validators, which may be NULL. */
bool is_not_modified(const struct evkeyvalq *request, const char *etag, const char *last_modified);

/* These two append to a buffer, and return false if memory is short. */

/* The fields that a reply varies on, as one list with a NUL after it. */
bool append_vary(struct evbuffer *out, const struct evkeyvalq *reply);

/* What a request tells the origin in each field of such a list. Also false past `limit` bytes. */
bool append_variant(struct evbuffer *out, const char *vary, const struct evkeyvalq *request,
		    size_t limit);

#endif
