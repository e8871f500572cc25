/* SPDX-License-Identifier: MIT */
#include "options.h"

#include <ctype.h>
#include <errno.h>
#include <event2/http.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXIT_USAGE 2
#define LARGEST_BODY (UINT64_C(1) << 30)
#define LONGEST_TIMEOUT 3600

static const char usage[] =
	"usage: proxy --listen ADDRESS:PORT --origin URL --memory SIZE [OPTION...]\n"
	"\n"
	"A caching reverse proxy for one origin. It serves its counters at /metrics.\n"
	"\n"
	"  --listen ADDRESS:PORT  such as 127.0.0.1:8080 or [::1]:8080; port 0 picks a free one\n"
	"  --origin URL           http://HOST[:PORT]\n"
	"  --memory SIZE          the cache's capacity, such as 256M; K, M, G and T count by 1024\n"
	"  --max-body SIZE        the largest body of a request or a reply (default 16M)\n"
	"  --timeout SECONDS      how long the origin has for a whole reply (default 30)\n"
	"  --policy NAME          linux or adaptive (default adaptive)\n";

static _Noreturn void reject(const char *option, const char *value, const char *problem)
{
	fprintf(stderr, "proxy: %s%s%s: %s\n", option, *value ? " " : "", value, problem);
	exit(EXIT_USAGE);
}

static uint64_t parse_size(const char *option, const char *text)
{
	static const char units[] = "KMGT";
	const char *unit;
	unsigned shift = 0;
	uint64_t size;
	char *end;

	errno = 0;
	size = strtoull(text, &end, 10);
	if (*end && (unit = strchr(units, toupper((unsigned char)*end)))) {
		shift = 10 * (unsigned)(unit - units + 1);
		end += end[1] == 'i' ? 2 : 1;
	}
	end += toupper((unsigned char)*end) == 'B';
	if (!isdigit((unsigned char)*text) || *end || errno || size > UINT64_MAX >> shift)
		reject(option, text, "expected a whole number of bytes, such as 65536, 64K or 1G");
	return size << shift;
}

static uint64_t parse_timeout(const char *text)
{
	char *end;
	double seconds = strtod(text, &end);

	if (*end || !(seconds >= 0.001 && seconds <= LONGEST_TIMEOUT))
		reject("--timeout", text, "expected from 0.001 to 3600 seconds");
	return (uint64_t)(seconds * 1000);
}

/* Of a name with both kinds of address, such as localhost, it takes the IPv4 one. */
static socklen_t resolve(const char *option, const char *text, const char *host, size_t host_size,
			 const char *port, struct sockaddr_storage *address)
{
	const struct addrinfo hints = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV };
	bool bracketed = host_size > 2 && host[0] == '[' && host[host_size - 1] == ']';
	struct addrinfo *list, *best;
	char name[NI_MAXHOST];
	socklen_t size;
	int error;

	if (!host_size || host_size >= sizeof(name))
		reject(option, text, "the host is missing or too long");
	snprintf(name, sizeof(name), "%.*s", (int)host_size - 2 * bracketed, host + bracketed);
	error = getaddrinfo(name, port, &hints, &list);
	if (error)
		reject(option, text, gai_strerror(error));
	best = list;
	for (struct addrinfo *each = list->ai_next; each && best->ai_family != AF_INET;
	     each = each->ai_next)
		if (each->ai_family == AF_INET)
			best = each;
	size = best->ai_addrlen;
	memcpy(address, best->ai_addr, size);
	freeaddrinfo(list);
	return size;
}

static void parse_listen(struct options *options, const char *text)
{
	const char *colon = strrchr(text, ':');
	char *end;

	if (!colon || !isdigit((unsigned char)colon[1]) ||
	    strtoul(colon + 1, &end, 10) > UINT16_MAX || *end)
		reject("--listen", text, "expected ADDRESS:PORT, with a port up to 65535");
	options->listen_size = resolve("--listen", text, text, (size_t)(colon - text), colon + 1,
				       &options->listen);
}

static const char *check_origin(const struct evhttp_uri *uri)
{
	const char *scheme = uri ? evhttp_uri_get_scheme(uri) : NULL;
	const char *path = uri ? evhttp_uri_get_path(uri) : NULL;

	if (scheme && strcasecmp(scheme, "https") == 0)
		return "this example has no TLS";
	if (!scheme || strcasecmp(scheme, "http") != 0 || !evhttp_uri_get_host(uri) ||
	    evhttp_uri_get_port(uri) == 0)
		return "expected http://HOST[:PORT]";
	if ((path && *path && strcmp(path, "/") != 0) || evhttp_uri_get_query(uri) ||
	    evhttp_uri_get_fragment(uri) || evhttp_uri_get_userinfo(uri))
		return "an origin has no path, query or user name";
	return NULL;
}

static void parse_origin(struct options *options, const char *text)
{
	struct evhttp_uri *uri = evhttp_uri_parse(text);
	const char *problem = check_origin(uri);
	struct sockaddr_storage address;
	const char *host;
	socklen_t size;
	int port, error;

	if (problem)
		reject("--origin", text, problem);
	host = evhttp_uri_get_host(uri);
	port = evhttp_uri_get_port(uri);
	size = resolve("--origin", text, host, strlen(host), NULL, &address);
	error = getnameinfo((struct sockaddr *)&address, size, options->origin_address,
			    sizeof(options->origin_address), NULL, 0, NI_NUMERICHOST);
	if (error)
		reject("--origin", text, gai_strerror(error));
	options->origin_port = port < 0 ? 80 : (uint16_t)port;
	if (port < 0)
		snprintf(options->origin_host, sizeof(options->origin_host), "%s", host);
	else
		snprintf(options->origin_host, sizeof(options->origin_host), "%s:%d", host, port);
	evhttp_uri_free(uri);
}

static void parse_one(struct options *options, int letter, const char *value)
{
	switch (letter) {
	case 'l':
		parse_listen(options, value);
		break;
	case 'o':
		parse_origin(options, value);
		break;
	case 'm':
		options->memory = parse_size("--memory", value);
		if (!options->memory)
			reject("--memory", value, "must be more than zero");
		break;
	case 'b':
		options->max_body = parse_size("--max-body", value);
		if (options->max_body > LARGEST_BODY)
			reject("--max-body", value, "must be at most 1G");
		break;
	case 't':
		options->timeout_ms = parse_timeout(value);
		break;
	case 'p':
		if (pfra_policy_from_name(value, &options->policy))
			reject("--policy", value, "expected linux or adaptive");
		break;
	case 'h':
		fputs(usage, stdout);
		exit(EXIT_SUCCESS);
	default:
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
}

void options_parse(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "listen", required_argument, NULL, 'l' },
		{ "origin", required_argument, NULL, 'o' },
		{ "memory", required_argument, NULL, 'm' },
		{ "max-body", required_argument, NULL, 'b' },
		{ "timeout", required_argument, NULL, 't' },
		{ "policy", required_argument, NULL, 'p' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};

	*options = (struct options){
		.max_body = 16 << 20,
		.timeout_ms = 30000,
		.policy = PFRA_POLICY_ADAPTIVE,
	};
	for (int letter; (letter = getopt_long(argc, argv, "h", known, NULL)) != -1;)
		parse_one(options, letter, optarg);
	if (optind < argc)
		reject(argv[optind], "", "is not an option; see --help");
	if (!options->listen_size)
		reject("--listen", "", "is required; see --help");
	if (!options->origin_port)
		reject("--origin", "", "is required; see --help");
	if (!options->memory)
		reject("--memory", "", "is required; see --help");
}
