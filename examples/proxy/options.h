/* SPDX-License-Identifier: MIT */
/* The command line. */
#ifndef PROXY_OPTIONS_H
#define PROXY_OPTIONS_H

#include <netdb.h>
#include <pfra/common.h>

/* The most that the first line and the headers of a message may come to, line ends aside. */
#define MAX_HEADER_BYTES (16 << 10)

struct options {
	struct sockaddr_storage listen;
	socklen_t listen_size;
	/* The origin's numeric address, and what Host is to say. */
	char origin_address[NI_MAXHOST];
	uint16_t origin_port;
	char origin_host[NI_MAXHOST + sizeof(":65535")];
	uint64_t memory;
	uint64_t max_body;
	uint64_t timeout_ms;
	enum pfra_policy policy;
};

/* Exits with a message if the arguments are wrong, or ask for help. */
void options_parse(struct options *options, int argc, char **argv);

#endif
