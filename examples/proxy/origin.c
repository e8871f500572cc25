/* SPDX-License-Identifier: MIT */
/*
 * A fetch waits in the queue, gets a connection to itself, and ends by a reply,
 * an error or its timer. libevent is still using a connection while it calls us
 * about it, so connections change hands only in dispatch(), from the loop.
 */
#include "origin.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#define MAX_CONNECTIONS 256
#define SAFE_METHODS (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_OPTIONS)

struct connection {
	struct evhttp_connection *http;
	enum {
		IDLE,
		BUSY,
		/* To be closed: nobody knows what it might yet deliver. */
		SPENT
	} state;
};

struct fetch {
	struct origin *origin;
	struct origin_request request;
	struct event *timer;
	/* NULL while it is in the queue. */
	struct connection *connection;
	/* The origin may have closed a kept connection just as it was used again. */
	bool may_retry;
	bool needs_new_connection;
	bool has_body;
	size_t nr_headers;
	int error;
	TAILQ_ENTRY(fetch) link;
};

TAILQ_HEAD(fetch_list, fetch);

struct origin {
	struct event_base *base;
	const struct options *options;
	struct event *dispatcher;
	struct fetch_list queued, running;
	struct connection connections[MAX_CONNECTIONS];
	bool closing;
};

static void leave_connection(struct fetch *fetch, bool reusable)
{
	TAILQ_REMOVE(&fetch->origin->running, fetch, link);
	fetch->connection->state = reusable ? IDLE : SPENT;
	fetch->connection = NULL;
	event_active(fetch->origin->dispatcher, 0, 0);
}

/* The fetch is on neither list. */
static void finish(struct fetch *fetch, struct evhttp_request *response, int error)
{
	struct origin_request request = fetch->request;

	event_free(fetch->timer);
	free(fetch);
	request.done(request.ctx, response, error);
}

static void give_up(struct fetch *fetch, int error)
{
	if (fetch->connection) {
		/* This frees the outgoing request too, without a call to us. */
		evhttp_connection_free(fetch->connection->http);
		fetch->connection->http = NULL;
		leave_connection(fetch, false);
	} else {
		TAILQ_REMOVE(&fetch->origin->queued, fetch, link);
	}
	finish(fetch, NULL, error);
}

static void on_timer(evutil_socket_t fd, short events, void *fetch)
{
	(void)fd;
	(void)events;
	give_up(fetch, ORIGIN_SLOW);
}

static void on_error(enum evhttp_request_error error, void *argument)
{
	struct fetch *fetch = argument;

	if (error == EVREQ_HTTP_DATA_TOO_LONG)
		fetch->error = ORIGIN_TOO_LARGE;
	else if (error == EVREQ_HTTP_INVALID_HEADER)
		fetch->error = ORIGIN_MALFORMED;
}

/* libevent takes a body without a length for an empty one, unless the connection is to close. */
static bool has_known_end(const struct fetch *fetch, int status, const struct evkeyvalq *headers)
{
	const char *connection = evhttp_find_header(headers, "Connection");

	return fetch->request.method == EVHTTP_REQ_HEAD || status == HTTP_NOCONTENT ||
	       status == HTTP_NOTMODIFIED || has_header(headers, "Content-Length") ||
	       has_header(headers, "Transfer-Encoding") || !connection ||
	       strcasecmp(connection, "close") == 0;
}

static int on_headers(struct evhttp_request *response, void *argument)
{
	struct evkeyvalq *headers = evhttp_request_get_input_headers(response);
	int status = evhttp_request_get_response_code(response);
	struct fetch *fetch = argument;

	fetch->may_retry = false;
	if (status == 100) {
		evhttp_clear_headers(headers);
		return 0;
	}
	/* It would take any other interim reply for the last, and the last for the next request's.
	 */
	if (status < 200 || status > 599 || !is_unambiguous(headers) ||
	    !has_known_end(fetch, status, headers)) {
		fetch->error = ORIGIN_MALFORMED;
		return -1;
	}
	for_each_header(header, headers)
		fetch->nr_headers++;
	return 0;
}

/* libevent appends trailers to the headers, where they must not count. */
static void drop_trailers(struct evkeyvalq *headers, size_t nr_headers)
{
	struct evkeyvalq trailers;
	struct evkeyval *next;

	TAILQ_INIT(&trailers);
	for (struct evkeyval *header = TAILQ_FIRST(headers); header; header = next) {
		next = TAILQ_NEXT(header, next);
		if (nr_headers) {
			nr_headers--;
			continue;
		}
		TAILQ_REMOVE(headers, header, next);
		TAILQ_INSERT_TAIL(&trailers, header, next);
	}
	evhttp_clear_headers(&trailers);
}

/* An origin may answer without reading a body, and then take it for the next request. */
static bool is_reusable(const struct fetch *fetch, const struct evkeyvalq *headers)
{
	struct bufferevent *socket = evhttp_connection_get_bufferevent(fetch->connection->http);

	return !fetch->has_body && !evbuffer_get_length(bufferevent_get_input(socket)) &&
	       (has_header(headers, "Content-Length") || has_header(headers, "Transfer-Encoding"));
}

static void on_response(struct evhttp_request *response, void *argument)
{
	struct fetch *fetch = argument;

	if (response && evhttp_request_get_response_code(response)) {
		struct evkeyvalq *headers = evhttp_request_get_input_headers(response);

		drop_trailers(headers, fetch->nr_headers);
		leave_connection(fetch, is_reusable(fetch, headers));
		finish(fetch, response, 0);
		return;
	}
	leave_connection(fetch, false);
	if (fetch->may_retry && !fetch->error) {
		fetch->needs_new_connection = true;
		TAILQ_INSERT_HEAD(&fetch->origin->queued, fetch, link);
	} else {
		finish(fetch, NULL, fetch->error ? fetch->error : ORIGIN_DEAD);
	}
}

static bool is_validator(const char *name)
{
	return strcasecmp(name, "If-None-Match") == 0 || strcasecmp(name, "If-Modified-Since") == 0;
}

static bool fill(struct evhttp_request *outgoing, const struct fetch *fetch)
{
	const struct origin_request *request = &fetch->request;
	const struct evkeyvalq *theirs = evhttp_request_get_input_headers(request->client);
	struct evbuffer *body = evhttp_request_get_input_buffer(request->client);
	struct evkeyvalq *ours = evhttp_request_get_output_headers(outgoing);
	char length[sizeof("18446744073709551615")];

	if (evhttp_add_header(ours, "Host", fetch->origin->options->origin_host))
		return false;
	for_each_header(header, theirs) {
		if (is_forwarded(theirs, header->key) &&
		    !(request->unconditional && is_validator(header->key)) &&
		    evhttp_add_header(ours, header->key, header->value))
			return false;
	}
	snprintf(length, sizeof(length), "%zu", evbuffer_get_length(body));
	if ((evbuffer_get_length(body) || !(request->method & SAFE_METHODS)) &&
	    evhttp_add_header(ours, "Content-Length", length))
		return false;
	return !evhttp_add_header(ours, "Via", "1.1 pfra") &&
	       !evbuffer_add_buffer(evhttp_request_get_output_buffer(outgoing), body);
}

static bool open_connection(struct origin *origin, struct connection *connection)
{
	const struct options *options = origin->options;

	if (connection->http)
		evhttp_connection_free(connection->http);
	connection->http = evhttp_connection_base_new(origin->base, NULL, options->origin_address,
						      options->origin_port);
	if (!connection->http)
		return false;
	evhttp_connection_set_max_headers_size(connection->http, MAX_HEADER_BYTES);
	evhttp_connection_set_max_body_size(connection->http, (ev_ssize_t)options->max_body);
	/* The fetch's own timer comes first, so this only closes connections that lie idle. */
	evhttp_connection_set_timeout(connection->http, (int)(options->timeout_ms / 1000 + 2));
	return true;
}

static void start(struct fetch *fetch, struct connection *connection)
{
	struct evhttp_request *outgoing = evhttp_request_new(on_response, fetch);

	fetch->may_retry = connection->http && !fetch->needs_new_connection;
	if (!outgoing || !fill(outgoing, fetch) ||
	    (!fetch->may_retry && !open_connection(fetch->origin, connection))) {
		if (outgoing)
			evhttp_request_free(outgoing);
		give_up(fetch, ORIGIN_UNASKED);
		return;
	}
	TAILQ_REMOVE(&fetch->origin->queued, fetch, link);
	TAILQ_INSERT_TAIL(&fetch->origin->running, fetch, link);
	fetch->connection = connection;
	connection->state = BUSY;
	evhttp_request_set_header_cb(outgoing, on_headers);
	evhttp_request_set_error_cb(outgoing, on_error);
	if (evhttp_make_request(connection->http, outgoing, fetch->request.method,
				fetch->request.target))
		give_up(fetch, ORIGIN_DEAD);
}

/* Prefers one that is open, or for a fetch that needs a new one a place that is empty. */
static struct connection *find_idle(struct origin *origin, bool open)
{
	struct connection *found = NULL;

	for (struct connection *each = origin->connections;
	     each < origin->connections + MAX_CONNECTIONS; each++) {
		if (each->state != IDLE)
			continue;
		if ((each->http != NULL) == open)
			return each;
		found = found ? found : each;
	}
	return found;
}

static void close_connections(struct origin *origin, bool all)
{
	for (struct connection *each = origin->connections;
	     each < origin->connections + MAX_CONNECTIONS; each++) {
		if (!all && each->state != SPENT)
			continue;
		if (each->http)
			evhttp_connection_free(each->http);
		*each = (struct connection){ NULL, IDLE };
	}
}

static void dispatch(evutil_socket_t fd, short events, void *argument)
{
	struct origin *origin = argument;
	struct connection *connection;
	struct fetch *fetch;

	(void)fd;
	(void)events;
	close_connections(origin, false);
	while ((fetch = TAILQ_FIRST(&origin->queued))) {
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): a fetch that ends leaves its list */
		connection = find_idle(origin, !fetch->needs_new_connection);
		if (!connection)
			break;
		start(fetch, connection);
	}
}

void origin_fetch(struct origin *origin, const struct origin_request *request)
{
	uint64_t timeout_ms = origin->options->timeout_ms;
	struct timeval timeout = { (time_t)(timeout_ms / 1000),
				   (suseconds_t)(timeout_ms % 1000 * 1000) };
	struct fetch *fetch = origin->closing ? NULL : calloc(1, sizeof(*fetch));

	if (!fetch || !(fetch->timer = evtimer_new(origin->base, on_timer, fetch))) {
		free(fetch);
		request->done(request->ctx, NULL, ORIGIN_UNASKED);
		return;
	}
	fetch->origin = origin;
	fetch->request = *request;
	fetch->has_body = evbuffer_get_length(evhttp_request_get_input_buffer(request->client));
	/* What may not be sent twice does not risk a kept connection. */
	fetch->needs_new_connection = !(request->method & SAFE_METHODS) || fetch->has_body;
	TAILQ_INSERT_TAIL(&origin->queued, fetch, link);
	if (evtimer_add(fetch->timer, &timeout))
		give_up(fetch, ORIGIN_UNASKED);
	else
		event_active(origin->dispatcher, 0, 0);
}

struct origin *origin_new(struct event_base *base, const struct options *options)
{
	struct origin *origin = calloc(1, sizeof(*origin));

	if (!origin || !(origin->dispatcher = event_new(base, -1, 0, dispatch, origin))) {
		free(origin);
		return NULL;
	}
	origin->base = base;
	origin->options = options;
	TAILQ_INIT(&origin->queued);
	TAILQ_INIT(&origin->running);
	return origin;
}

void origin_free(struct origin *origin)
{
	struct fetch *fetch;

	if (!origin)
		return;
	origin->closing = true;
	while ((fetch = TAILQ_FIRST(&origin->running)) || (fetch = TAILQ_FIRST(&origin->queued)))
		give_up(fetch, ORIGIN_UNASKED); /* NOLINT(clang-analyzer-unix.Malloc): as above */
	close_connections(origin, true);
	event_free(origin->dispatcher);
	free(origin);
}
