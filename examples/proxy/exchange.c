/* SPDX-License-Identifier: MIT */
/*
 * One request's way through the cache. This is the file that shows libpfra.
 *
 * Under a target, the cache has a reply or a note. One note says that replies
 * vary: each variant then has a key of its own, which holds the note's
 * generation, so removing the note invalidates them all. The other says that the
 * last reply could not be cached, so that requests do not queue behind each
 * other for nothing.
 *
 * The first to miss a key gets its load, and the rest wait. Waiters never take
 * the loader's reply: they ask the cache again, and so get only what any later
 * request would. A reply is stored only if nothing invalidated its target since
 * it was asked for, which the load vouches for, or else the note's generation.
 */
#include "proxy.h"
#include "reply.h"
#include "rules.h"

#include <stdlib.h>
#include <string.h>

#define UNCACHEABLE_MS (10 * 1000)
#define VARIES_MS (3600 * 1000)

struct note {
	enum stored_kind kind;
	uint64_t generation;
	/* The fields that replies vary on. */
	char vary[];
};

struct exchange {
	struct evhttp_request *client;
	char *target;
	/* The load that it has to end: the target's, or with a `generation` a variant's. */
	struct pfra_load *load;
	/* That of the note that it found under the target, or 0. */
	uint64_t generation;
	enum evhttp_cmd_type method;
	uint64_t asked_ms;
};

static void end_exchange(struct exchange *exchange)
{
	proxy.nr_exchanges--;
	free(exchange->target);
	free(exchange);
}

static void release_object(const void *body, size_t size, void *object)
{
	(void)body;
	(void)size;
	proxy.nr_sending--;
	pfra_object_release(object);
}

static void release_block(const void *body, size_t size, void *block)
{
	(void)body;
	(void)size;
	proxy.nr_sending--;
	free(block);
}

/* Returns NULL if `error` is not one of the origin's. */
static const char *describe(int error)
{
	switch (error) {
	case ORIGIN_DEAD:
		return "the origin cannot be reached, or broke off its reply";
	case ORIGIN_SLOW:
		return "the origin did not reply in time";
	case ORIGIN_MALFORMED:
		return "the origin's reply is malformed, or its headers exceed 16 KiB or 256 "
		       "fields";
	case ORIGIN_TOO_LARGE:
		return "the origin's reply exceeds --max-body, or its chunks are malformed";
	case ORIGIN_UNASKED:
		return "the proxy is stopping, or out of memory";
	default:
		return NULL;
	}
}

static void fail_exchange(struct exchange *exchange, int error)
{
	int status = error == ORIGIN_UNASKED ? HTTP_SERVUNAVAIL : error == ORIGIN_SLOW ? 504 : 502;

	proxy.nr_misses++;
	reply_send_error(exchange->client, status, describe(error));
	end_exchange(exchange);
}

static enum stored_kind kind_of(const struct pfra_object *object)
{
	return *(const enum stored_kind *)pfra_object_data(object);
}

/* No target begins with a digit. Returns NULL if the key is too long, or memory is short. */
static struct evbuffer *variant_key(const struct exchange *exchange, const struct note *note)
{
	struct evbuffer *key = evbuffer_new();

	if (key &&
	    (evbuffer_add_printf(key, "%llu\n", (unsigned long long)note->generation) < 0 ||
	     !append_variant(key, note->vary, evhttp_request_get_input_headers(exchange->client),
			     PFRA_KEY_MAX) ||
	     !evbuffer_pullup(key, -1))) {
		evbuffer_free(key);
		return NULL;
	}
	return key;
}

/* Storing is best effort: the client has its answer whether or not there is room. */
static void store_for_target(struct exchange *exchange, const void *value, size_t size,
			     uint64_t ttl_ms)
{
	if (exchange->generation) {
		pfra_objcache_put(proxy.cache, exchange->target, strlen(exchange->target), value,
				  size, ttl_ms, PFRA_NOWAIT);
		return;
	}
	pfra_load_finish(exchange->load, value, size, ttl_ms, PFRA_NOWAIT);
	exchange->load = NULL;
}

static void put_variant(const struct exchange *exchange, const struct note *note,
			const struct reply *reply, uint64_t ttl_ms)
{
	struct evbuffer *key = variant_key(exchange, note);

	if (!key)
		return;
	pfra_objcache_put(proxy.cache, evbuffer_pullup(key, -1), evbuffer_get_length(key), reply,
			  reply_size(reply), ttl_ms, PFRA_NOWAIT);
	evbuffer_free(key);
}

/* The variant goes in before its note, so that those who wait for the target find both. */
static void store_anew(struct exchange *exchange, const char *vary, const struct reply *reply,
		       uint64_t ttl_ms)
{
	size_t size = sizeof(struct note) + strlen(vary) + 1;
	struct note *note;

	if (!*vary) {
		store_for_target(exchange, reply, reply_size(reply), ttl_ms);
		return;
	}
	note = calloc(1, size);
	if (!note)
		return;
	note->kind = STORED_VARIES;
	note->generation = ++proxy.last_generation;
	memcpy(note->vary, vary, size - sizeof(*note));
	put_variant(exchange, note, reply, ttl_ms);
	store_for_target(exchange, note, size, ttl_ms > VARIES_MS ? ttl_ms : VARIES_MS);
	free(note);
}

/* Returns the note that the exchange found, or NULL if that has left the cache since. */
static struct pfra_object *find_own_note(const struct exchange *exchange)
{
	struct pfra_object *object;

	if (pfra_objcache_get(proxy.cache, exchange->target, strlen(exchange->target), PFRA_NOWAIT,
			      &object))
		return NULL;
	if (kind_of(object) != STORED_REPLY &&
	    ((const struct note *)pfra_object_data(object))->generation == exchange->generation)
		return object;
	pfra_object_release(object);
	return NULL;
}

static void store_reply(struct exchange *exchange, const char *vary, const struct reply *reply,
			uint64_t ttl_ms)
{
	struct pfra_object *object = exchange->generation ? find_own_note(exchange) : NULL;
	const struct note *note = object ? pfra_object_data(object) : NULL;

	if (exchange->generation && !note)
		return;
	if (!note || note->kind != STORED_VARIES || strcasecmp(note->vary, vary) != 0) {
		store_anew(exchange, vary, reply, ttl_ms);
	} else if (exchange->load) {
		pfra_load_finish(exchange->load, reply, reply_size(reply), ttl_ms, PFRA_NOWAIT);
		exchange->load = NULL;
	} else {
		put_variant(exchange, note, reply, ttl_ms);
	}
	pfra_object_release(object);
}

static void note_uncacheable(struct exchange *exchange)
{
	struct note note;

	memset(&note, 0, sizeof(note));
	note.kind = STORED_UNCACHEABLE;
	note.generation = ++proxy.last_generation;
	pfra_load_finish(exchange->load, &note, sizeof(note), UNCACHEABLE_MS, PFRA_NOWAIT);
	exchange->load = NULL;
}

static void store(struct exchange *exchange, const struct evkeyvalq *headers,
		  const struct reply *reply)
{
	uint64_t ttl_ms = exchange->method == EVHTTP_REQ_GET ? reply_left_ms(reply) : 0;
	struct evbuffer *vary = ttl_ms ? evbuffer_new() : NULL;

	if (vary && append_vary(vary, headers) && evbuffer_pullup(vary, -1))
		store_reply(exchange, (const char *)evbuffer_pullup(vary, -1), reply, ttl_ms);
	else if (exchange->load)
		note_uncacheable(exchange);
	if (vary)
		evbuffer_free(vary);
	/* If it is still open, its waiters start again. */
	pfra_load_fail(exchange->load, 0);
}

/* Takes a path, or a URL at the origin; it ignores any other. */
static void invalidate(const char *location)
{
	location = location ? relative_to(proxy.options.origin_host, location) : NULL;
	if (location && *location == '/')
		pfra_objcache_remove(proxy.cache, location, strcspn(location, "#"));
}

static void fetch(struct exchange *exchange);

static void on_failure(struct exchange *exchange, int error)
{
	bool stood_in_for_head = exchange->method != evhttp_request_get_command(exchange->client);

	if (error == ORIGIN_TOO_LARGE && exchange->load)
		note_uncacheable(exchange);
	if (error == ORIGIN_TOO_LARGE && stood_in_for_head) {
		fetch(exchange);
		return;
	}
	proxy.nr_origin_errors++;
	pfra_load_fail(exchange->load, error);
	fail_exchange(exchange, error);
}

static void on_fetched(void *ctx, struct evhttp_request *response, int error)
{
	struct exchange *exchange = ctx;
	enum reply_source source = exchange->load ? FROM_LOAD : PASSED_THROUGH;
	const struct evkeyvalq *headers =
		response ? evhttp_request_get_input_headers(response) : NULL;
	struct reply *reply = response ? reply_from(response, exchange->method == EVHTTP_REQ_HEAD,
						    now_ms() - exchange->asked_ms)
				       : NULL;

	/* Even after a failure, since the origin may have acted all the same. */
	if (!(exchange->method & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD))) {
		invalidate(exchange->target);
		invalidate(headers ? evhttp_find_header(headers, "Location") : NULL);
		invalidate(headers ? evhttp_find_header(headers, "Content-Location") : NULL);
	}
	if (!reply) {
		on_failure(exchange, error ? error : ORIGIN_UNASKED);
		return;
	}
	if (exchange->load || exchange->generation)
		store(exchange, headers, reply);
	proxy.nr_misses++;
	proxy.nr_sending++;
	reply_send(exchange->client, reply, source, release_block, reply);
	end_exchange(exchange);
}

/* A load is for everybody, so it asks for the whole reply, whatever its own client wants. */
static void fetch(struct exchange *exchange)
{
	exchange->method =
		exchange->load ? EVHTTP_REQ_GET : evhttp_request_get_command(exchange->client);
	exchange->asked_ms = now_ms();
	proxy.nr_origin_requests++;
	origin_fetch(proxy.origin, &(struct origin_request){
					   .method = exchange->method,
					   .target = exchange->target,
					   .client = exchange->client,
					   .unconditional = exchange->load != NULL,
					   .done = on_fetched,
					   .ctx = exchange,
				   });
}

static int ask(struct exchange *exchange, const void *key, size_t size, struct pfra_object **object)
{
	return pfra_objcache_get_or_load(proxy.cache, key, size, exchange, PFRA_NOWAIT, object,
					 &exchange->load);
}

/* As pfra_objcache_get_or_load(), but it follows a note that replies vary. */
static int look_up(struct exchange *exchange, struct pfra_object **object)
{
	int result = ask(exchange, exchange->target, strlen(exchange->target), object);
	const struct note *note;
	struct evbuffer *key;

	exchange->generation = 0;
	if (!*object || kind_of(*object) == STORED_REPLY)
		return result;
	note = pfra_object_data(*object);
	exchange->generation = note->generation;
	if (note->kind == STORED_UNCACHEABLE)
		return 0;

	key = variant_key(exchange, note);
	pfra_object_release(*object);
	*object = NULL;
	if (!key)
		return -ENOMEM;
	result = ask(exchange, evbuffer_pullup(key, -1), evbuffer_get_length(key), object);
	evbuffer_free(key);
	return result;
}

static void consult_cache(struct exchange *exchange)
{
	struct pfra_object *object;
	const struct reply *reply;

	if (look_up(exchange, &object) == PFRA_PENDING)
		return;
	reply = object && kind_of(object) == STORED_REPLY ? pfra_object_data(object) : NULL;
	if (!reply || !is_fresh_enough(evhttp_request_get_input_headers(exchange->client),
				       reply_age_ms(reply), reply_left_ms(reply))) {
		pfra_object_release(object);
		fetch(exchange);
		return;
	}
	proxy.nr_hits++;
	proxy.nr_sending++;
	reply_send(exchange->client, reply, FROM_CACHE, release_object, object);
	end_exchange(exchange);
}

void exchange_resume(void *ctx, void *waiter, int error)
{
	(void)ctx;
	if (!error)
		consult_cache(waiter);
	else if (describe(error))
		fail_exchange(waiter, error);
	else /* The reply came, but there was no room for it. */
		fetch(waiter);
}

/*
 * A client that goes away leaves its request with us until it is answered. So a
 * load goes on for the sake of its waiters, and none of them has to cancel.
 */
void exchange_begin(struct evhttp_request *client, char *target)
{
	struct exchange *exchange = malloc(sizeof(*exchange));

	if (!exchange) {
		free(target);
		reply_send_error(client, HTTP_SERVUNAVAIL, describe(ORIGIN_UNASKED));
		return;
	}
	*exchange = (struct exchange){ .client = client, .target = target };
	proxy.nr_exchanges++;
	if (may_use_cache(client))
		consult_cache(exchange);
	else
		fetch(exchange);
}
