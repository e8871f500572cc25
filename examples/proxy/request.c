/* SPDX-License-Identifier: MIT */
/* The front door: refuses what the proxy and the origin might read differently, and routes. */
#include "proxy.h"
#include "reply.h"

#include <event2/buffer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The path and query of a target, or NULL. An absolute URL's host is ignored, as Host is. */
static const char *path_of(struct evhttp_request *client)
{
	const char *target = evhttp_request_get_uri(client);

	for (const unsigned char *at = (const unsigned char *)target; *at; at++)
		if (*at <= ' ' || *at == '#' || *at == 0x7f)
			return NULL;
	if (strcmp(target, "*") == 0)
		return evhttp_request_get_command(client) == EVHTTP_REQ_OPTIONS ? target : NULL;
	if (strncasecmp(target, "http://", 7) != 0 && strncasecmp(target, "https://", 8) != 0)
		return *target == '/' ? target : NULL;
	target = strchr(target, '/') + 2;
	return target + strcspn(target, "/?");
}

/* libevent reads no body for some methods, and would take it for the next request. */
static bool body_was_read(struct evhttp_request *client)
{
	const struct evkeyvalq *headers = evhttp_request_get_input_headers(client);
	const char *length = evhttp_find_header(headers, "Content-Length");
	size_t size = evbuffer_get_length(evhttp_request_get_input_buffer(client));
	char *end;

	if (length)
		return strtoull(length, &end, 10) == size && !*end;
	return !has_header(headers, "Transfer-Encoding") || size ||
	       (evhttp_request_get_command(client) &
		(EVHTTP_REQ_POST | EVHTTP_REQ_PUT | EVHTTP_REQ_PATCH));
}

static void close_after_reply(struct evhttp_request *client)
{
	evhttp_add_header(evhttp_request_get_output_headers(client), "Connection", "close");
}

static void refuse(struct evhttp_request *client, int status, const char *text)
{
	close_after_reply(client);
	reply_send_error(client, status, text);
}

void on_request(struct evhttp_request *client, void *unused)
{
	const char *path = path_of(client);
	char *target;

	(void)unused;
	if (proxy.stopping)
		refuse(client, HTTP_SERVUNAVAIL, "the proxy is stopping");
	else if (evhttp_request_get_command(client) & (EVHTTP_REQ_CONNECT | EVHTTP_REQ_TRACE))
		refuse(client, HTTP_NOTIMPLEMENTED, "the proxy takes neither CONNECT nor TRACE");
	else if (!path)
		refuse(client, HTTP_BADREQUEST, "the target is not a path or an HTTP URL");
	else if (!is_unambiguous(evhttp_request_get_input_headers(client)) ||
		 !body_was_read(client))
		refuse(client, HTTP_BADREQUEST,
		       "the headers are malformed or over 256, or the body's end unclear");
	else if (strncmp(path, "/metrics", 8) == 0 && (!path[8] || path[8] == '?'))
		send_metrics(client);
	else if (asprintf(&target, "%s%s", *path == '/' || *path == '*' ? "" : "/", path) < 0)
		refuse(client, HTTP_SERVUNAVAIL, "the proxy is out of memory");
	else
		exchange_begin(client, target);
}
