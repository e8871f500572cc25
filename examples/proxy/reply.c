/* SPDX-License-Identifier: MIT */
#include "reply.h"

#include "proxy.h"
#include "rules.h"

#include <inttypes.h>
#include <pfra/common.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define NUMBER_SIZE sizeof("18446744073709551615")

uint64_t now_ms(void)
{
	return pfra_deadline_in(0) / 1000000;
}

static bool add_string(struct evbuffer *head, const char *string)
{
	return evbuffer_add(head, string, strlen(string) + 1) == 0;
}

static bool add_field(struct evbuffer *head, const char *name, const char *value)
{
	return add_string(head, name) && add_string(head, value);
}

static bool write_head(struct evbuffer *head, struct evhttp_request *response, bool to_head)
{
	const struct evkeyvalq *headers = evhttp_request_get_input_headers(response);
	const char *reason = evhttp_request_get_response_code_line(response);
	int status = evhttp_request_get_response_code(response);
	bool has_body = !to_head && status != HTTP_NOCONTENT && status != HTTP_NOTMODIFIED;
	bool ok = add_string(head, reason && !strchr(reason, '\r') ? reason : "");
	char text[64];

	for_each_header(header, headers) {
		struct span name = span_of(header->key);
		const char *value = header->value;

		/* The origin knows itself by a name that clients may not be able to reach. */
		if (span_is(name, "Location") || span_is(name, "Content-Location"))
			value = relative_to(proxy.options.origin_host, value);
		if (!is_hop_by_hop(headers, header->key) && !span_is(name, "Age") &&
		    !span_is(name, "X-Cache") && !(has_body && span_is(name, "Content-Length")))
			ok = ok && add_field(head, header->key, value);
	}
	if (has_body) {
		snprintf(text, sizeof(text), "%zu",
			 evbuffer_get_length(evhttp_request_get_input_buffer(response)));
		ok = ok && add_field(head, "Content-Length", text);
	}
	if (!has_header(headers, "Date")) {
		evutil_date_rfc1123(text, sizeof(text), NULL);
		ok = ok && add_field(head, "Date", text);
	}
	return ok;
}

struct reply *reply_from(struct evhttp_request *response, bool to_head, uint64_t delay_ms)
{
	const struct evkeyvalq *headers = evhttp_request_get_input_headers(response);
	struct evbuffer *body = evhttp_request_get_input_buffer(response);
	int status = evhttp_request_get_response_code(response);
	struct evbuffer *head = evbuffer_new();
	struct reply *reply = NULL;

	if (head && write_head(head, response, to_head))
		reply = malloc(sizeof(*reply) + evbuffer_get_length(head) +
			       evbuffer_get_length(body));
	if (reply) {
		*reply = (struct reply){
			.kind = STORED_REPLY,
			.status = status,
			.received_ms = now_ms(),
			.initial_age_ms = initial_age_ms(headers, delay_ms),
			.lifetime_ms = lifetime_ms(status, headers),
			.head_size = evbuffer_get_length(head),
			.body_size = evbuffer_get_length(body),
		};
		evbuffer_remove(head, reply->bytes, reply->head_size);
		evbuffer_remove(body, reply->bytes + reply->head_size, reply->body_size);
	}
	if (head)
		evbuffer_free(head);
	return reply;
}

size_t reply_size(const struct reply *reply)
{
	return sizeof(*reply) + reply->head_size + reply->body_size;
}

uint64_t reply_age_ms(const struct reply *reply)
{
	return reply->initial_age_ms + (now_ms() - reply->received_ms);
}

uint64_t reply_left_ms(const struct reply *reply)
{
	uint64_t age_ms = reply_age_ms(reply);

	return reply->lifetime_ms > age_ms ? reply->lifetime_ms - age_ms : 0;
}

static const char *after(const char *string)
{
	return string + strlen(string) + 1;
}

static bool add_headers(struct evkeyvalq *headers, const struct reply *reply, bool is_hit)
{
	const char *end = reply->bytes + reply->head_size;
	char age[NUMBER_SIZE];

	for (const char *name = after(reply->bytes); name < end; name = after(after(name)))
		if (evhttp_add_header(headers, name, after(name)))
			return false;
	snprintf(age, sizeof(age), "%" PRIu64, reply_age_ms(reply) / 1000);
	if ((is_hit || strcmp(age, "0") != 0) && evhttp_add_header(headers, "Age", age))
		return false;
	return evhttp_add_header(headers, "X-Cache", is_hit ? "HIT" : "MISS") == 0;
}

/* Turns the headers of a 200 into those of a 304, if that is what the client asked for. */
static bool make_not_modified(struct evhttp_request *client)
{
	static const char *const of_the_body[] = { "Content-Encoding", "Content-Language",
						   "Content-Length", "Content-Type" };
	struct evkeyvalq *headers = evhttp_request_get_output_headers(client);

	if (!is_not_modified(evhttp_request_get_input_headers(client),
			     evhttp_find_header(headers, "ETag"),
			     evhttp_find_header(headers, "Last-Modified")))
		return false;
	for (size_t i = 0; i < sizeof(of_the_body) / sizeof(of_the_body[0]); i++)
		evhttp_remove_header(headers, of_the_body[i]);
	return true;
}

void reply_send(struct evhttp_request *client, const struct reply *reply, enum reply_source source,
		reply_release *release, void *owner)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(client);
	bool ok = add_headers(headers, reply, source == FROM_CACHE);
	bool unmodified = ok && source != PASSED_THROUGH && reply->status == HTTP_OK &&
			  make_not_modified(client);
	bool sends_body = ok && !unmodified && reply->body_size &&
			  evhttp_request_get_command(client) != EVHTTP_REQ_HEAD;

	if (sends_body && evbuffer_add_reference(evhttp_request_get_output_buffer(client),
						 reply->bytes + reply->head_size, reply->body_size,
						 release, owner))
		ok = sends_body = false;
	if (!ok) {
		evhttp_clear_headers(headers);
		reply_send_error(client, HTTP_SERVUNAVAIL, "the proxy is out of memory");
	} else if (unmodified) {
		evhttp_send_reply(client, HTTP_NOTMODIFIED, NULL, NULL);
	} else {
		evhttp_send_reply(client, reply->status, reply->bytes, NULL);
	}
	if (!sends_body)
		release(NULL, 0, owner);
}

void reply_send_error(struct evhttp_request *client, int status, const char *text)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(client);
	char length[NUMBER_SIZE];

	snprintf(length, sizeof(length), "%zu", strlen(text) + 1);
	evhttp_add_header(headers, "Content-Length", length);
	evhttp_add_header(headers, "Content-Type", "text/plain");
	evhttp_add_header(headers, "Cache-Control", "no-store");
	evhttp_add_header(headers, "X-Cache", "MISS");
	if (evhttp_request_get_command(client) != EVHTTP_REQ_HEAD)
		evbuffer_add_printf(evhttp_request_get_output_buffer(client), "%s\n", text);
	evhttp_send_reply(client, status, NULL, NULL);
}
