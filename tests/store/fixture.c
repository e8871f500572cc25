/* SPDX-License-Identifier: MIT */
/* What the tests of the back ends and the examples share. */
#include "fixture.h"

#include <dirent.h>
#include <ftw.h>
#include <sys/stat.h>

#include "support/runner.h"

static char scratch[PATH_MAX];

void fixture_fail(long long actual, long long expected, const char *text, const char *file,
		  int line)
{
	fprintf(stderr, "%s:%d: %s is %lld, not %lld\n", file, line, text, actual, expected);
	abort();
}

unsigned scaled(unsigned native)
{
	unsigned divisor = under_valgrind() ? 50 : under_checker() ? 10 : 1;

	return (native + divisor - 1) / divisor;
}

void enter_scratch(void)
{
	const char *base = getenv("TMPDIR");

	snprintf(scratch, sizeof(scratch), "%s/pfra-test-XXXXXX", base ? base : "/var/tmp");
	must(mkdtemp(scratch));
	must_work(chdir(scratch));
	must_work(setenv("TMPDIR", scratch, 1));
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *where)
{
	(void)st;
	(void)type;
	(void)where;
	return remove(path);
}

void leave_scratch(void)
{
	must_work(chdir("/"));
	must_work(nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS));
}

bool has_o_direct(void)
{
	int fd = open("probe", O_RDWR | O_CREAT | O_DIRECT, 0600);

	remove("probe");
	return fd >= 0 && !close(fd);
}

uint64_t next_random(uint64_t *state)
{
	*state = *state * 6364136223846793005U + 1442695040888963407U;
	return (*state ^ *state >> 32) * 0xd6e8feb86659fd93U >> 16;
}

/* Puts a word that follows from `seed` at every `stride` bytes. */
static void put_words(char *data, size_t length, size_t stride, uint64_t seed)
{
	for (size_t at = 0; at < length; at += stride) {
		uint64_t word = next_random(&seed) ^ seed << 16;

		if (length - at >= 8)
			memcpy(data + at, &word, 8);
		else
			memcpy(data + at, &word, length - at);
	}
}

void fill_noise(void *data, size_t length, uint64_t seed)
{
	put_words(data, length, 8, seed);
}

void fill_sparse(void *data, size_t length, uint64_t seed)
{
	memset(data, 'x', length);
	put_words(data, length, 48, seed);
}

bool is_zeros(const void *data, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (((const char *)data)[i])
			return false;
	return true;
}

void write_file(const char *path, const void *data, size_t length)
{
	FILE *out = fopen(path, "w");

	must(out);
	must_equal(fwrite(data, 1, length, out), length);
	must_work(fclose(out));
}

bool file_equals(const char *path, const void *data, size_t length)
{
	FILE *in = fopen(path, "r");
	char *found = malloc(length + 1);
	bool equal;

	must(in && found);
	equal = fread(found, 1, length + 1, in) == length && !memcmp(found, data, length);
	free(found);
	fclose(in);
	return equal;
}

int count_entries(const char *directory)
{
	DIR *dir = opendir(directory);
	int count = -2;

	must(dir);
	while (readdir(dir))
		count++;
	closedir(dir);
	return count;
}

struct worker {
	pthread_t thread;
	void (*work)(void *ctx, unsigned number);
	void *ctx;
	unsigned number;
};

static void *start_worker(void *arg)
{
	struct worker *worker = arg;

	worker->work(worker->ctx, worker->number);
	return NULL;
}

void run_threads(unsigned count, void (*work)(void *ctx, unsigned number), void *ctx)
{
	struct worker workers[8];

	must(count <= 8);
	for (unsigned i = 0; i < count; i++) {
		workers[i] = (struct worker){ .work = work, .ctx = ctx, .number = i };
		must_work(pthread_create(&workers[i].thread, NULL, start_worker, &workers[i]));
	}
	for (unsigned i = 0; i < count; i++)
		must_work(pthread_join(workers[i].thread, NULL));
}

struct cached_file cache_file(struct pfra_file *file, size_t page_size)
{
	struct cached_file cached = { .file = file, .page_size = page_size };
	struct pfra_cache_config config = {
		.size = sizeof(config),
		.capacity = 256,
		.page_size = page_size,
	};
	struct pfra_mapping_config source = {
		.size = sizeof(source),
		.ops = pfra_file_get_ops(file),
		.ctx = file,
		.readahead = 8,
	};

	must_work(pfra_cache_create(&config, &cached.cache, NULL));
	must_work(pfra_mapping_create(cached.cache, &source, &cached.mapping, NULL));
	return cached;
}

struct cached_file open_cached(const char *path, uint32_t flags, size_t page_size)
{
	struct pfra_file_config config = { .size = sizeof(config), .path = path, .flags = flags };
	struct pfra_file *file;

	must_work(pfra_file_open(&config, &file, NULL));
	return cache_file(file, page_size);
}

void close_cached(struct cached_file *cached)
{
	must_work(pfra_cache_destroy(cached->cache, 0, PFRA_FOREVER));
	must_work(pfra_file_close(cached->file));
}

void put_bytes(struct cached_file *cached, uint64_t offset, const void *data, size_t length)
{
	for (size_t done = 0, part; done < length; done += part) {
		size_t at = (size_t)((offset + done) % cached->page_size);
		struct pfra_pin *pin;

		part = length - done < cached->page_size - at ? length - done
							      : cached->page_size - at;
		must_work(pfra_cache_get(cached->mapping, (offset + done) / cached->page_size,
					 PFRA_GET_EXCLUSIVE, PFRA_FOREVER, &pin));
		memcpy((char *)pfra_pin_data(pin) + at, (const char *)data + done, part);
		must_work(pfra_pin_mark_dirty(pin));
		pfra_pin_release(pin);
	}
}

bool cache_equals(struct cached_file *cached, const void *data, size_t length)
{
	size_t page_size = cached->page_size;
	bool equal = true;

	for (size_t at = 0; at < length + page_size && equal; at += page_size) {
		size_t part = at >= length ? 0 : length - at < page_size ? length - at : page_size;
		struct pfra_pin *pin;
		const char *frame;

		must_work(pfra_cache_get(cached->mapping, at / page_size, 0, PFRA_FOREVER, &pin));
		frame = pfra_pin_data(pin);
		equal = (!part || !memcmp(frame, (const char *)data + at, part)) &&
			is_zeros(frame + part, page_size - part);
		pfra_pin_release(pin);
	}
	return equal;
}

int flush_cached(struct cached_file *cached)
{
	return pfra_cache_flush(cached->cache, PFRA_FOREVER);
}

/* Returns the descriptor of the one file that has no name. */
static int find_swap_file(void)
{
	for (int fd = 3; fd < 1024; fd++) {
		char link[32], target[PATH_MAX] = "";

		snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
		if (readlink(link, target, sizeof(target) - 1) > 0 &&
		    strstr(target, strrchr(scratch, '/')) && strstr(target, " (deleted)"))
			return fd;
	}
	fixture_fail(0, 1, "the number of swap files", __FILE__, __LINE__);
}

struct tier make_tier(enum tier_kind kind, uint64_t max_bytes)
{
	struct pfra_swap_file_config file = { .size = sizeof(file), .max_bytes = max_bytes };
	struct pfra_swap_compressed_config memory = { .size = sizeof(memory),
						      .max_bytes = max_bytes };
	struct tier tier = { .fd = -1 };

	if (kind != TIER_COMPRESSED) {
		must_work(pfra_swap_create_file(&file, &tier.swap, NULL));
		tier.fd = find_swap_file();
	}
	if (kind == TIER_SPILLING) {
		memory.max_bytes /= 8;
		memory.next = pfra_swap_get_ops(tier.swap);
		memory.next_ctx = tier.next = tier.swap;
	}
	if (kind != TIER_FILE)
		must_work(pfra_swap_create_compressed(&memory, &tier.swap, NULL));
	tier.ops = pfra_swap_get_ops(tier.swap);
	return tier;
}

struct pfra_swap_stats stats_of(struct pfra_swap *swap)
{
	struct pfra_swap_stats stats = { .size = sizeof(stats) };

	must_work(pfra_swap_get_stats(swap, &stats));
	return stats;
}

static void destroy_empty(struct pfra_swap *swap)
{
	if (swap) {
		must_equal(stats_of(swap).nr_slots, 0);
		must_equal(stats_of(swap).stored_bytes, 0);
		must_equal(stats_of(swap).used_bytes, 0);
	}
	pfra_swap_destroy(swap);
}

void destroy_tier(struct tier *tier)
{
	destroy_empty(tier->swap);
	destroy_empty(tier->next);
}
