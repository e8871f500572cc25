/* SPDX-License-Identifier: MIT */
/* A C++ host: a lambda as the callback, and a pin that releases itself. */
#include <cstring>
#include <memory>
#include <pfra/cache.h>

int main()
{
	pfra_cache_config config{};
	pfra_mapping_ops ops{};
	pfra_mapping_config source{};
	pfra_cache *cache = nullptr;
	pfra_mapping *mapping = nullptr;
	pfra_pin *raw = nullptr;

	config.size = sizeof(config);
	config.capacity = 8;
	ops.size = sizeof(ops);
	ops.read = [](void *, pfra_io *io) {
		std::memset(pfra_io_data(io, 0), 'x', pfra_io_page_size(io));
		return 0;
	};
	source.size = sizeof(source);
	source.ops = &ops;
	if (pfra_cache_create(&config, &cache, nullptr) ||
	    pfra_mapping_create(cache, &source, &mapping, nullptr) ||
	    pfra_cache_get(mapping, 7, PFRA_GET_EXCLUSIVE | PFRA_GET_ONCE, PFRA_FOREVER, &raw))
		return 1;

	std::unique_ptr<pfra_pin, decltype(&pfra_pin_release)> pin(raw, pfra_pin_release);
	const bool filled = static_cast<const char *>(pfra_pin_data(pin.get()))[4095] == 'x';

	pin.reset();
	return filled && pfra_cache_destroy(cache, 0, PFRA_FOREVER) == 0 ? 0 : 1;
}
