/* SPDX-License-Identifier: MIT */
/* A first cache. Build it with: cc quickstart.c $(pkg-config --cflags --libs pfra) */
#include <pfra/cache.h>
#include <stdio.h>

/* Fills the pages that miss. To cache a file, take the ready callbacks of <pfra/store.h>. */
static int read_pages(void *reads, struct pfra_io *io)
{
	for (size_t i = 0; i < pfra_io_count(io); i++)
		snprintf(pfra_io_data(io, i), pfra_io_page_size(io), "page %d, from read %d",
			 (int)pfra_io_index(io, i), ++*(int *)reads);
	return 0;
}

int main(void)
{
	int reads = 0;
	struct pfra_cache_config config = { .size = sizeof(config), .capacity = 1024 };
	struct pfra_mapping_ops ops = { .size = sizeof(ops), .read = read_pages };
	struct pfra_mapping_config source = { .size = sizeof(source), .ops = &ops, .ctx = &reads };
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	struct pfra_pin *pin;
	const char *why;

	if (pfra_cache_create(&config, &cache, &why) ||
	    pfra_mapping_create(cache, &source, &mapping, &why)) {
		fprintf(stderr, "quickstart: %s\n", why);
		return 1;
	}
	for (unsigned i = 0; i < 4; i++) { /* two misses, then two hits */
		if (pfra_cache_get(mapping, i % 2, 0, PFRA_FOREVER, &pin))
			return 1;
		puts(pfra_pin_data(pin));
		pfra_pin_release(pin);
	}
	return pfra_cache_destroy(cache, 0, PFRA_FOREVER) != 0;
}
