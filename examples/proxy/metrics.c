/* SPDX-License-Identifier: MIT */
/* /metrics, in Prometheus's text format: the proxy's counters, then the cache's. */
#include "proxy.h"
#include "reply.h"

#include <event2/buffer.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool add_samples(struct evbuffer *out, const struct pfra_objcache_stats *objects)
{
	const struct {
		const char *name;
		uint64_t value;
	} samples[] = {
		{ "hits_total", proxy.nr_hits },
		{ "misses_total", proxy.nr_misses },
		{ "collapsed_total", objects->load_waits },
		{ "origin_requests_total", proxy.nr_origin_requests },
		{ "origin_errors_total", proxy.nr_origin_errors },
		{ "evicted_total", objects->evicted_capacity },
		{ "expired_total", objects->evicted_expired },
		{ "requests_waiting", proxy.nr_exchanges },
		{ "bodies_sending", proxy.nr_sending },
		{ "cached_values", objects->nr_values },
		{ "cached_bytes", objects->value_bytes },
	};

	for (size_t i = 0; i < sizeof(samples) / sizeof(samples[0]); i++) {
		const char *name = samples[i].name;

		if (evbuffer_add_printf(out, "# TYPE proxy_%s %s\nproxy_%s %" PRIu64 "\n", name,
					strstr(name, "_total") ? "counter" : "gauge", name,
					samples[i].value) < 0)
			return false;
	}
	return true;
}

static bool add_metrics(struct evbuffer *out)
{
	struct pfra_objcache_stats objects = { .size = sizeof(objects) };
	struct pfra_stats stats = { .size = sizeof(stats) };
	size_t length;
	char *text;
	bool ok;

	if (pfra_objcache_get_stats(proxy.cache, &objects) ||
	    pfra_lruvec_get_stats(pfra_objcache_lruvec(proxy.cache), &stats))
		return false;
	length = pfra_stats_prometheus(&stats, NULL, NULL, 0);
	text = malloc(length + 1);
	if (!text)
		return false;
	pfra_stats_prometheus(&stats, NULL, text, length + 1);
	ok = add_samples(out, &objects) && evbuffer_add(out, text, length) == 0;
	free(text);
	return ok;
}

void send_metrics(struct evhttp_request *client)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(client);
	struct evbuffer *out = evhttp_request_get_output_buffer(client);
	enum evhttp_cmd_type method = evhttp_request_get_command(client);

	if (!(method & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD))) {
		evhttp_add_header(headers, "Allow", "GET, HEAD");
		reply_send_error(client, HTTP_BADMETHOD, "/metrics can only be read");
	} else if (method == EVHTTP_REQ_GET && !add_metrics(out)) {
		evbuffer_drain(out, evbuffer_get_length(out));
		reply_send_error(client, HTTP_SERVUNAVAIL, "the proxy is out of memory");
	} else {
		evhttp_add_header(headers, "Content-Type", "text/plain; version=0.0.4");
		evhttp_add_header(headers, "Cache-Control", "no-store");
		evhttp_send_reply(client, HTTP_OK, NULL, NULL);
	}
}
