/* SPDX-License-Identifier: MIT */
/* Checksums that catch accidents, not forgery. They never leave the process. */
#ifndef PFRA_STORE_CHECKSUM_H
#define PFRA_STORE_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* XXH3 if the library is built with libxxhash, or else the fallback. */
uint64_t pfra_checksum(const void *data, size_t length);

/* Always built, so that every build tests it. */
uint64_t pfra_checksum_fallback(const void *data, size_t length);

#endif
