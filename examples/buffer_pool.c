/* SPDX-License-Identifier: MIT */
/*
 * A page store with a write-ahead log, checkpoints and recovery.
 *
 *   buffer_pool DIRECTORY update COUNT   prints "KEY VALUE" as each update is committed
 *   buffer_pool DIRECTORY dump           prints "KEY VALUE COPY" for each key not zero
 *
 * Both recover first, so the program may be killed at any moment. An update
 * adds one to a counter and to its copy on another page, as a table and its
 * index would be changed: a crash must keep both changes or neither.
 *
 * 1. Pages are marked dirty and the record is logged under exclusive pins. So
 *    a flush that begins after a record was logged covers its pages.
 * 2. A page is not written until the log is durable up to the page's LSN.
 * 3. An update is acknowledged once its record is durable.
 * 4. A checkpoint notes the last LSN, flushes, and only then stores that LSN.
 *    Recovery repeats every later record. Records hold whole values, so this
 *    also mends a torn page.
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include <pfra/reclaim.h>
#include <pfra/store.h>

enum {
	VALUES_PER_PAGE = 511,
	TABLE_PAGES = 128, /* and as many again for the copies */
	NR_KEYS = TABLE_PAGES * VALUES_PER_PAGE,
	CACHE_PAGES = 64,
	NR_THREADS = 4,
	UPDATES_PER_COMMIT = 16,
	LOG_RECORDS = 1024,
	LOG_HEADER = 4096, /* holds the checkpoint's LSN; the ring of records follows */
};

struct page {
	uint64_t lsn; /* of the last record that changed it */
	uint64_t values[VALUES_PER_PAGE];
};

struct record {
	uint64_t lsn, key, value, check;
};

struct store {
	struct pfra_cache *cache;
	struct pfra_mapping *mapping;
	struct pfra_file *file;
	int log_fd;

	pthread_mutex_t lock; /* guards the rest; never held across I/O or a call to libpfra */
	pthread_cond_t changed;
	struct record ring[LOG_RECORDS]; /* record n is at n % LOG_RECORDS, as in the file */
	uint64_t logged;		 /* the last LSN given out */
	uint64_t wanted;		 /* somebody waits for the log to be durable this far */
	uint64_t durable;
	uint64_t checkpoint; /* the data file has every record up to here */
	uint64_t updates_left;
	bool stop_checkpoints, stop_log;
};

/* After a failed write or sync the safe course is to stop, and recover from the log. */
static void check(int err, const char *what)
{
	if (!err)
		return;
	fprintf(stderr, "buffer_pool: %s: %s\n", what, strerror(abs(err)));
	_exit(1);
}

/* The log */

static uint64_t record_check(const struct record *record)
{
	const uint64_t odd = 0x9e3779b97f4a7c15U;

	return (((record->lsn + 1) * odd ^ record->key) * odd ^ record->value) * odd;
}

static void write_log(struct store *store, const void *data, size_t length, uint64_t offset)
{
	for (size_t done = 0; done < length;) {
		ssize_t n = pwrite(store->log_fd, (const char *)data + done, length - done,
				   (off_t)(offset + done));

		check(n < 0 ? errno : 0, "write the log");
		done += (size_t)n;
	}
	check(fdatasync(store->log_fd) ? errno : 0, "sync the log");
}

/* Sets one of the fields that threads wait on. */
static void publish(struct store *store, uint64_t *field, uint64_t lsn)
{
	pthread_mutex_lock(&store->lock);
	*field = lsn;
	pthread_cond_broadcast(&store->changed);
	pthread_mutex_unlock(&store->lock);
}

/* Writes all that is logged whenever any of it is wanted, so that commits share a sync. */
static void *log_writer(void *arg)
{
	struct store *store = arg;

	for (;;) {
		uint64_t first, count, at;

		pthread_mutex_lock(&store->lock);
		while (store->wanted <= store->durable && !store->stop_log)
			pthread_cond_wait(&store->changed, &store->lock);
		first = store->durable + 1;
		count = store->logged - store->durable;
		pthread_mutex_unlock(&store->lock);
		if (!count)
			return NULL;

		at = first % LOG_RECORDS;
		if (count > LOG_RECORDS - at)
			count = LOG_RECORDS - at;
		write_log(store, &store->ring[at], count * sizeof(struct record),
			  LOG_HEADER + at * sizeof(struct record));
		publish(store, &store->durable, first + count - 1);
		pfra_writeback_resume(pfra_cache_lruvec(store->cache));
	}
}

/* Asks for the log to be durable up to `lsn`, and returns whether it is. */
static bool log_reaches(struct store *store, uint64_t lsn, bool wait)
{
	bool reached;

	pthread_mutex_lock(&store->lock);
	if (lsn > store->wanted) {
		store->wanted = lsn;
		pthread_cond_broadcast(&store->changed);
	}
	while (wait && store->durable < lsn)
		pthread_cond_wait(&store->changed, &store->lock);
	reached = store->durable >= lsn;
	pthread_mutex_unlock(&store->lock);
	return reached;
}

static uint64_t log_append(struct store *store, struct record record)
{
	pthread_mutex_lock(&store->lock);
	record.lsn = ++store->logged;
	record.check = record_check(&record);
	store->ring[record.lsn % LOG_RECORDS] = record;
	pthread_mutex_unlock(&store->lock);
	return record.lsn;
}

/* The pages */

static int read_pages(void *ctx, struct pfra_io *io)
{
	struct store *store = ctx;

	return pfra_file_get_ops(store->file)->read(store->file, io);
}

/*
 * Rule 2. Reclaim and the flusher have other pages to turn to, so they are told
 * "not yet". A flush has not, and a hot page could put it off for ever: it waits.
 */
static int write_pages(void *ctx, struct pfra_io *io)
{
	struct store *store = ctx;

	for (size_t i = 0; i < pfra_io_count(io); i++) {
		const struct page *page = pfra_io_data(io, i);

		if (!log_reaches(store, page->lsn, pfra_io_why(io) == PFRA_IO_FLUSH))
			pfra_io_fail(io, i, -EAGAIN);
	}
	return pfra_file_get_ops(store->file)->write(store->file, io); /* skips those */
}

static int sync_pages(void *ctx)
{
	struct store *store = ctx;

	return pfra_file_get_ops(store->file)->sync(store->file);
}

/* Pins the page of a key and then that of its copy: one order, so no deadlock. */
static void pin_key(struct store *store, uint64_t key, unsigned flags, struct pfra_pin *pins[2])
{
	uint64_t indexes[2] = { key / VALUES_PER_PAGE, key / VALUES_PER_PAGE + TABLE_PAGES };

	check(pfra_cache_get_many(store->mapping, indexes, 2, flags, PFRA_FOREVER, pins), "get");
	for (int i = 0; i < 2 && (flags & PFRA_GET_EXCLUSIVE); i++)
		check(pfra_pin_mark_dirty(pins[i]), "mark dirty");
}

static uint64_t value_in(const struct pfra_pin *pin, uint64_t key)
{
	const struct page *page = pfra_pin_data(pin);

	return page->values[key % VALUES_PER_PAGE];
}

static void apply_and_release(const struct record *record, struct pfra_pin *pins[2])
{
	for (int i = 0; i < 2; i++) {
		struct page *page = pfra_pin_data(pins[i]);

		page->values[record->key % VALUES_PER_PAGE] = record->value;
		page->lsn = record->lsn;
	}
	pfra_pin_release_many(pins, 2);
}

/* Rule 1. */
static struct record update(struct store *store, uint64_t key)
{
	struct record record = { .key = key };
	struct pfra_pin *pins[2];

	pin_key(store, key, PFRA_GET_EXCLUSIVE, pins);
	record.value = value_in(pins[0], key) + 1;
	record.lsn = log_append(store, record);
	apply_and_release(&record, pins);
	return record;
}

/* Checkpoints and recovery */

/* Rule 4. Updates go on meanwhile. */
static void checkpoint(struct store *store, uint64_t lsn)
{
	check(pfra_cache_flush(store->cache, PFRA_FOREVER), "flush");
	write_log(store, &lsn, sizeof(lsn), 0);
	publish(store, &store->checkpoint, lsn);
}

static void *checkpointer(void *arg)
{
	struct store *store = arg;

	for (bool last = false; !last;) {
		uint64_t lsn;

		pthread_mutex_lock(&store->lock);
		while (store->durable - store->checkpoint < LOG_RECORDS / 2 &&
		       !store->stop_checkpoints)
			pthread_cond_wait(&store->changed, &store->lock);
		last = store->stop_checkpoints;
		lsn = store->durable;
		pthread_mutex_unlock(&store->lock);
		checkpoint(store, lsn);
	}
	return NULL;
}

/* Runs before any other thread. What a new log lacks reads as zeros, which is no record. */
static void recover(struct store *store)
{
	uint64_t lsn = 0;

	/* A process that was killed may have written records that are not durable yet. */
	check(fdatasync(store->log_fd) ? errno : 0, "sync the log");
	if (pread(store->log_fd, &lsn, sizeof(lsn), 0) < 0 ||
	    pread(store->log_fd, store->ring, sizeof(store->ring), LOG_HEADER) < 0)
		check(errno, "read the log");

	/* Skipping a lap keeps leftovers beyond a torn record from ever passing for new ones. */
	store->logged = store->wanted = store->durable = lsn + LOG_RECORDS;
	for (;;) {
		const struct record *record = &store->ring[++lsn % LOG_RECORDS];
		struct pfra_pin *pins[2];

		if (record->lsn != lsn || record->check != record_check(record))
			break;
		pin_key(store, record->key, PFRA_GET_EXCLUSIVE, pins);
		apply_and_release(record, pins);
	}
	checkpoint(store, store->durable);
}

static void open_store(struct store *store, const char *directory)
{
	struct pfra_file_config data = {
		.size = sizeof(data),
		.path = "data",
		.flags = PFRA_FILE_CREATE,
	};
	struct pfra_cache_config config = {
		.size = sizeof(config),
		.capacity = CACHE_PAGES,
		.page_size = sizeof(struct page),
	};
	struct pfra_mapping_ops ops = {
		.size = sizeof(ops),
		.read = read_pages,
		.write = write_pages,
		.sync = sync_pages,
	};
	struct pfra_mapping_config source = { .size = sizeof(source), .ops = &ops, .ctx = store };
	const char *why = NULL;
	int err;

	check(chdir(directory) ? errno : 0, directory);
	store->log_fd = open("log", O_RDWR | O_CREAT, 0600);
	check(store->log_fd < 0 ? errno : 0, "open the log");
	check(flock(store->log_fd, LOCK_EX | LOCK_NB) ? EBUSY : 0, "the store is in use");

	/* Creating the data file syncs the directory, and with it the log's name. */
	err = pfra_file_open(&data, &store->file, &why);
	if (!err)
		err = pfra_cache_create(&config, &store->cache, &why);
	if (!err)
		err = pfra_mapping_create(store->cache, &source, &store->mapping, &why);
	check(err, why);
	recover(store);
}

/* The commands */

/*
 * Returns how many updates to make next, once the log has room for every thread's.
 * The wait comes before any pin, which the checkpoint that makes room would wait for.
 */
static uint64_t begin_updates(struct store *store)
{
	uint64_t count;

	pthread_mutex_lock(&store->lock);
	while (store->logged - store->checkpoint > LOG_RECORDS - NR_THREADS * UPDATES_PER_COMMIT)
		pthread_cond_wait(&store->changed, &store->lock);
	count = store->updates_left < UPDATES_PER_COMMIT ? store->updates_left : UPDATES_PER_COMMIT;
	store->updates_left -= count;
	pthread_mutex_unlock(&store->lock);
	return count;
}

static void *client(void *arg)
{
	struct store *store = arg;
	unsigned seed = (unsigned)gettid();
	uint64_t count;

	while ((count = begin_updates(store))) {
		struct record done[UPDATES_PER_COMMIT];

		for (uint64_t i = 0; i < count; i++)
			done[i] = update(store, (uint64_t)rand_r(&seed) % NR_KEYS);
		log_reaches(store, done[count - 1].lsn, true); /* rule 3 */

		flockfile(stdout);
		for (uint64_t i = 0; i < count; i++)
			printf("%" PRIu64 " %" PRIu64 "\n", done[i].key, done[i].value);
		check(fflush(stdout) ? errno : 0, "acknowledge");
		funlockfile(stdout);
	}
	return NULL;
}

static void stop(struct store *store, bool *flag, pthread_t thread)
{
	pthread_mutex_lock(&store->lock);
	*flag = true;
	pthread_cond_broadcast(&store->changed);
	pthread_mutex_unlock(&store->lock);
	pthread_join(thread, NULL);
}

static void run_updates(struct store *store)
{
	struct pfra_lruvec *lruvec = pfra_cache_lruvec(store->cache);
	pthread_t logger, checkpoints, clients[NR_THREADS];

	check(pthread_create(&logger, NULL, log_writer, store), "start the log writer");
	check(pthread_create(&checkpoints, NULL, checkpointer, store), "start the checkpointer");
	check(pfra_worker_start(lruvec, PFRA_KSWAPD), "start kswapd");
	check(pfra_worker_start(lruvec, PFRA_FLUSHER), "start the flusher");
	for (int i = 0; i < NR_THREADS; i++)
		check(pthread_create(&clients[i], NULL, client, store), "start a client");

	for (int i = 0; i < NR_THREADS; i++)
		pthread_join(clients[i], NULL);
	stop(store, &store->stop_checkpoints, checkpoints);
	stop(store, &store->stop_log, logger);
}

static void dump(struct store *store)
{
	for (uint64_t first = 0; first < NR_KEYS; first += VALUES_PER_PAGE) {
		struct pfra_pin *pins[2];

		pin_key(store, first, PFRA_GET_ONCE, pins);
		for (uint64_t key = first; key < first + VALUES_PER_PAGE; key++) {
			uint64_t value = value_in(pins[0], key), copy = value_in(pins[1], key);

			if (value || copy)
				printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", key, value, copy);
		}
		pfra_pin_release_many(pins, 2);
	}
	check(fflush(stdout) ? errno : 0, "print");
}

static bool parse_count(const char *text, uint64_t *count)
{
	errno = 0;
	*count = strtoull(text, NULL, 10);
	return *text && !text[strspn(text, "0123456789")] && !errno;
}

int main(int argc, char **argv)
{
	static struct store store = {
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
	};
	bool updating = argc == 4 && !strcmp(argv[2], "update") &&
			parse_count(argv[3], &store.updates_left);

	if (!updating && (argc != 3 || strcmp(argv[2], "dump") != 0)) {
		fputs("usage: buffer_pool DIRECTORY update COUNT\n"
		      "       buffer_pool DIRECTORY dump\n",
		      stderr);
		return 2;
	}
	open_store(&store, argv[1]);
	if (updating)
		run_updates(&store);
	else
		dump(&store);
	check(pfra_cache_destroy(store.cache, 0, PFRA_FOREVER), "destroy the cache");
	check(pfra_file_close(store.file), "close the data file");
	close(store.log_fd);
	return 0;
}
