/* SPDX-License-Identifier: MIT */
/* A caching reverse proxy on libevent and libpfra: starting, ticking and stopping. */
#include "proxy.h"
#include "reply.h"

#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/listener.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TICK_MS 100
#define BATCHES_PER_TICK 8
#define STOP_GRACE_MS 5000
#define CLIENT_IDLE_SECONDS 60
/* libevent's default of 16 KiB would take a large body through the loop many times. */
#define MAX_WRITE (1 << 20)
/* The last two only so as to refuse them: libevent's own refusal of CONNECT has no length. */
#define METHODS \
	(EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_POST | EVHTTP_REQ_PUT | EVHTTP_REQ_DELETE | \
	 EVHTTP_REQ_OPTIONS | EVHTTP_REQ_PATCH | EVHTTP_REQ_TRACE | EVHTTP_REQ_CONNECT)

struct proxy proxy;

static struct event_base *base;
static struct evhttp *server;
static struct evhttp_bound_socket *listening;
static struct event *ticker, *signals[2];
static uint64_t stop_by_ms;

/* The first signal lets the requests under way finish; a second does not. */
static void on_signal(evutil_socket_t number, short events, void *unused)
{
	(void)number;
	(void)events;
	(void)unused;
	if (proxy.stopping) {
		event_base_loopbreak(base);
		return;
	}
	proxy.stopping = true;
	stop_by_ms = now_ms() + STOP_GRACE_MS;
	evhttp_del_accept_socket(server, listening);
}

static void on_tick(evutil_socket_t fd, short events, void *unused)
{
	/* Replies without a body are not counted, and get this long to leave. */
	static const struct timeval last_turns = { .tv_usec = 10000 };

	(void)fd;
	(void)events;
	(void)unused;
	for (int batch = 0; batch < BATCHES_PER_TICK && pfra_objcache_expire(proxy.cache) == 0;
	     batch++)
		;
	if (!proxy.stopping)
		evconnlistener_enable(evhttp_bound_socket_get_listener(listening));
	else if (!(proxy.nr_exchanges + proxy.nr_sending) || now_ms() >= stop_by_ms)
		event_base_loopexit(base, &last_turns);
}

/* Out of descriptors, say. Trying again at once would spin, so it waits for the next tick. */
static void on_accept_error(struct evconnlistener *listener, void *unused)
{
	(void)unused;
	evconnlistener_disable(listener);
}

static struct bufferevent *new_client_socket(struct event_base *loop, void *unused)
{
	struct bufferevent *socket = bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE);

	(void)unused;
	if (socket) {
		bufferevent_set_max_single_write(socket, MAX_WRITE);
		/* libevent's own limits do not cover all that a client can send ahead. */
		bufferevent_setwatermark(socket, EV_READ, 0,
					 (size_t)proxy.options.max_body + 2 * MAX_HEADER_BYTES);
	}
	return socket;
}

static bool complain(const char *what, const char *why)
{
	fprintf(stderr, "proxy: %s: %s\n", what, why);
	return false;
}

static bool create_cache(void)
{
	static const struct pfra_objcache_ops ops = {
		.size = sizeof(ops),
		.load_ended = exchange_resume,
	};
	struct pfra_objcache_config config = {
		.size = sizeof(config),
		.capacity = proxy.options.memory,
		.ops = &ops,
		.policy = proxy.options.policy,
	};
	const char *why;

	return !pfra_objcache_create(&config, &proxy.cache, &why) ||
	       complain("cannot create the cache of --memory", why);
}

static bool create_loop(void)
{
	if (!(base = event_base_new()) || !(server = evhttp_new(base)) ||
	    !(proxy.origin = origin_new(base, &proxy.options)) ||
	    !(ticker = event_new(base, -1, EV_PERSIST, on_tick, NULL)) ||
	    !(signals[0] = evsignal_new(base, SIGTERM, on_signal, NULL)) ||
	    !(signals[1] = evsignal_new(base, SIGINT, on_signal, NULL)) ||
	    event_add(ticker, &(struct timeval){ .tv_usec = TICK_MS * 1000 }) ||
	    event_add(signals[0], NULL) || event_add(signals[1], NULL))
		return complain("cannot set up libevent", strerror(errno));

	evhttp_set_gencb(server, on_request, NULL);
	evhttp_set_bevcb(server, new_client_socket, NULL);
	evhttp_set_allowed_methods(server, METHODS);
	evhttp_set_default_content_type(server, NULL);
	evhttp_set_max_headers_size(server, MAX_HEADER_BYTES);
	evhttp_set_max_body_size(server, (ev_ssize_t)proxy.options.max_body);
	/* Closing on a client that is still sending would lose it the refusal. */
	evhttp_set_flags(server, EVHTTP_SERVER_LINGERING_CLOSE);
	evhttp_set_timeout(server, CLIENT_IDLE_SECONDS + (int)(proxy.options.timeout_ms / 1000));
	return true;
}

static bool announce(evutil_socket_t fd)
{
	struct sockaddr_storage address = { 0 };
	socklen_t size = sizeof(address);
	char host[NI_MAXHOST], port[NI_MAXSERV];

	if (getsockname(fd, (struct sockaddr *)&address, &size) ||
	    getnameinfo((struct sockaddr *)&address, size, host, sizeof(host), port, sizeof(port),
			NI_NUMERICHOST | NI_NUMERICSERV))
		return complain("cannot tell the address of --listen", strerror(errno));
	printf(address.ss_family == AF_INET6 ? "listening on [%s]:%s\n" : "listening on %s:%s\n",
	       host, port);
	fflush(stdout);
	return true;
}

static bool start_listening(void)
{
	struct evconnlistener *listener = evconnlistener_new_bind(
		base, NULL, NULL, LEV_OPT_REUSEABLE | LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC,
		SOMAXCONN, (struct sockaddr *)&proxy.options.listen,
		(int)proxy.options.listen_size);
	int on = 1;

	if (!listener)
		return complain("cannot bind --listen", strerror(errno));
	listening = evhttp_bind_listener(server, listener);
	if (!listening) {
		evconnlistener_free(listener);
		return complain("cannot bind --listen", strerror(ENOMEM));
	}
	evconnlistener_set_error_cb(listener, on_accept_error);
	/* Accepted sockets inherit it. Without it the proxy is only slower. */
	setsockopt(evconnlistener_get_fd(listener), IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
	return announce(evconnlistener_get_fd(listener));
}

/* The cache goes last: fetches have its loads, and sockets' buffers its objects. */
static bool clean_up(void)
{
	struct event *events[] = { ticker, signals[0], signals[1] };
	int error;

	origin_free(proxy.origin);
	for (size_t i = 0; i < sizeof(events) / sizeof(events[0]); i++)
		if (events[i])
			event_free(events[i]);
	/* One turn sends the refusals of the requests that were still waiting. */
	if (base)
		event_base_loop(base, EVLOOP_ONCE | EVLOOP_NONBLOCK);
	if (server)
		evhttp_free(server);
	if (base)
		event_base_free(base);
	error = pfra_objcache_destroy(proxy.cache, PFRA_NOWAIT);
	return !error || complain("cannot destroy the cache", strerror(-error));
}

int main(int argc, char **argv)
{
	bool ok;

	options_parse(&proxy.options, argc, argv);
	signal(SIGPIPE, SIG_IGN);
	ok = create_cache() && create_loop() && start_listening() &&
	     (event_base_dispatch(base) == 0 || complain("the event loop failed", strerror(errno)));
	proxy.stopping = true;
	return clean_up() && ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
