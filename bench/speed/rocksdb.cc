/* SPDX-License-Identifier: MIT */
/*
 * RocksDB's two block caches as impls, with default sharding and priorities.
 * Every entry is charged one page and metadata is not charged, so that a cache
 * of n pages holds n entries, as libpfra's does. HyperClockCache is told the
 * exact charge, which its header names as the best estimate.
 */
#include "bench.h"

#include <new>
#include <rocksdb/cache.h>
#include <rocksdb/version.h>

namespace
{

using Owner = std::shared_ptr<rocksdb::Cache>;

/* A block's key is 16 bytes that name a file and a place in it. */
struct Key {
	uint64_t file, index;
};

char no_payload;

void keep_payload(const rocksdb::Slice &, void *)
{
}

template <typename Make> void *open_cache(Make make)
{
	try {
		return new Owner(make());
	} catch (const std::bad_alloc &) {
		die("out of memory for RocksDB's cache");
	}
}

void *lru_open(uint64_t capacity, pfra_policy)
{
	rocksdb::LRUCacheOptions options;

	options.capacity = capacity * PAGE_BYTES;
	options.metadata_charge_policy = rocksdb::kDontChargeCacheMetadata;
	return open_cache([&] { return rocksdb::NewLRUCache(options); });
}

void *hcc_open(uint64_t capacity, pfra_policy)
{
	rocksdb::HyperClockCacheOptions options(capacity * PAGE_BYTES, PAGE_BYTES);

	options.metadata_charge_policy = rocksdb::kDontChargeCacheMetadata;
	return open_cache([&] { return options.MakeSharedCache(); });
}

rocksdb::Cache::Handle *insert(rocksdb::Cache &cache, const rocksdb::Slice &key)
{
	rocksdb::Cache::Handle *handle = nullptr;
	rocksdb::Status status = cache.Insert(key, &no_payload, PAGE_BYTES, keep_payload, &handle);

	if (!status.ok())
		die("%s: %s", cache.Name(), status.ToString().c_str());
	return handle;
}

uint64_t peer_get(void *self, const uint32_t *keys, size_t count)
{
	rocksdb::Cache &cache = **static_cast<Owner *>(self);
	uint64_t misses = 0;

	for (size_t i = 0; i < count; i++) {
		Key key = { 0x6a09e667f3bcc908, keys[i] };
		rocksdb::Slice slice(reinterpret_cast<const char *>(&key), sizeof(key));
		rocksdb::Cache::Handle *handle = cache.Lookup(slice);

		if (!handle) {
			handle = insert(cache, slice);
			misses++;
		}
		cache.Release(handle);
	}
	return misses;
}

uint64_t peer_nr_resident(void *self)
{
	return (*static_cast<Owner *>(self))->GetUsage() / PAGE_BYTES;
}

void peer_close(void *self)
{
	delete static_cast<Owner *>(self);
}

} // namespace

const impl_ops rocksdb_lru_ops = { lru_open, peer_get, nullptr, peer_nr_resident, peer_close };
const impl_ops rocksdb_hcc_ops = { hcc_open, peer_get, nullptr, peer_nr_resident, peer_close };

const char *rocksdb_version(void)
{
	static const std::string version = rocksdb::GetRocksVersionAsString();

	return version.c_str();
}
