/* SPDX-License-Identifier: MIT */
/* See script.h. */
#include "script.h"

#include <stdarg.h>
#include <stdbool.h>
#include <string.h>

#define NR_IDS 400

struct writer {
	const struct script *script;
	FILE *out;
	uint64_t random;
	bool in_transaction;
	unsigned nr_savepoints;
};

__attribute__((format(printf, 2, 3))) static void emit(struct writer *w, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	/* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): wrong when given several files */
	(void)vfprintf(w->out, format, args);
	va_end(args);
	(void)fputs(";\n", w->out);
}

static unsigned pick(struct writer *w, unsigned bound)
{
	return random_below(&w->random, bound);
}

/* How often a row repeats its text of some 8 bytes: now and then it overflows its page. */
static unsigned pick_repeats(struct writer *w)
{
	return 1 + pick(w, w->script->page_size / (pick(w, 6) ? 40 : 4));
}

static void insert_rows(struct writer *w, const char *table, unsigned first, unsigned count)
{
	unsigned salt = pick(w, 1000);

	emit(w,
	     "WITH RECURSIVE n(i) AS (SELECT %u UNION ALL SELECT i + 1 FROM n WHERE i < %u) "
	     "INSERT OR REPLACE INTO %s SELECT i, i * %u %% 97, "
	     "replace(hex(zeroblob(%u)), '00', i || '.%u,') FROM n",
	     first, first + count, table, salt, pick_repeats(w), salt);
}

/*
 * SQLite 3.40 loses a temporary database's earlier changes, on its own cache
 * too, if it commits a write transaction that changed no page. So each changes one.
 */
static void commit(struct writer *w)
{
	emit(w, "PRAGMA main.user_version = 1; PRAGMA temp.user_version = 1; COMMIT");
	w->in_transaction = false;
}

static void in_a_transaction(struct writer *w, void (*write)(struct writer *w))
{
	bool own = !w->in_transaction;

	if (own)
		emit(w, "BEGIN");
	write(w);
	if (own)
		commit(w);
}

static void change_rows(struct writer *w)
{
	static const char *const tables[] = { "a", "a", "b", "t" };
	const char *table = tables[pick(w, 4)];
	unsigned first = pick(w, NR_IDS), count = pick(w, 60);

	switch (pick(w, 6)) {
	case 0:
		emit(w, "DELETE FROM %s WHERE id BETWEEN %u AND %u", table, first,
		     first + 2 * count);
		break;
	case 1:
		emit(w, "UPDATE %s SET k = k + 1, v = substr(v, %u) || id WHERE id %% 7 = %u",
		     table, count, first % 7);
		break;
	case 2:
		emit(w, "INSERT OR REPLACE INTO %s SELECT id + 1, k, v FROM a WHERE k %% 9 = %u",
		     table, first % 9);
		break;
	default:
		insert_rows(w, table, first, count);
	}
}

static void read_rows(struct writer *w)
{
	unsigned id = pick(w, NR_IDS);

	switch (pick(w, 5)) {
	case 0:
		emit(w, "SELECT * FROM a WHERE k = %u ORDER BY id", id % 97);
		break;
	case 1:
		emit(w, "SELECT count(*), sum(length(a.v)), max(t.v) FROM a JOIN t USING (id)");
		break;
	case 2:
		/* These two fill temporary tables, each with a cache of its own. */
		emit(w, "SELECT count(*), min(v) FROM (SELECT v FROM a UNION SELECT v FROM b)");
		break;
	case 3:
		emit(w, "SELECT id FROM b WHERE k IN (SELECT k + %u FROM t) ORDER BY id", id % 9);
		break;
	default:
		emit(w, "SELECT * FROM b WHERE id BETWEEN %u AND %u ORDER BY id", id, id + 5);
	}
}

static void steer_transaction(struct writer *w)
{
	unsigned choice = pick(w, 8);

	if (!w->in_transaction) {
		emit(w, "BEGIN; SAVEPOINT s0");
		w->in_transaction = true;
		w->nr_savepoints = 1;
	} else if (choice == 0) {
		emit(w, "ROLLBACK");
		w->in_transaction = false;
	} else if (choice < 3) {
		commit(w);
	} else if (choice < 5 || !w->nr_savepoints) {
		emit(w, "SAVEPOINT s%u", w->nr_savepoints++);
	} else if (choice < 7) {
		w->nr_savepoints = pick(w, w->nr_savepoints) + 1;
		emit(w, "ROLLBACK TO s%u", w->nr_savepoints - 1);
	} else {
		w->nr_savepoints = pick(w, w->nr_savepoints);
		emit(w, "RELEASE s%u", w->nr_savepoints);
	}
}

static void free_pages(struct writer *w)
{
	emit(w, "PRAGMA incremental_vacuum");
}

static void upset_cache(struct writer *w)
{
	static const int sizes[] = { 10, 10, 10, 0, 1, 80, -2000 };

	switch (pick(w, 7)) {
	case 0:
		emit(w, "PRAGMA shrink_memory");
		break;
	case 1:
		emit(w, "PRAGMA cache_spill = %s", pick(w, 3) ? "ON" : "OFF");
		break;
	case 2:
		in_a_transaction(w, free_pages);
		break;
	case 3:
		/* With auto-vacuum, root pages move and so are rekeyed. */
		emit(w, "DROP INDEX a_k; CREATE INDEX a_k ON a(k, substr(v, 1, %u))", pick(w, 200));
		break;
	case 4:
		emit(w, "PRAGMA mmap_size = %u", pick(w, 2) * 8 * w->script->page_size);
		break;
	default:
		emit(w, "PRAGMA cache_size = %d", sizes[pick(w, 7)]);
	}
}

static void vacuum(struct writer *w)
{
	if (w->in_transaction)
		commit(w);
	/* A new page size makes SQLite replace the cache. A WAL database ignores it. */
	emit(w, "PRAGMA page_size = %u; VACUUM", 512U << pick(w, 8));
	emit(w, "PRAGMA page_size = %u; VACUUM", w->script->page_size);
	if (!strcmp(w->script->journal_mode, "wal"))
		emit(w, "PRAGMA wal_checkpoint(TRUNCATE)");
}

static void begin(struct writer *w)
{
	const struct script *script = w->script;

	emit(w, "PRAGMA page_size = %u; PRAGMA auto_vacuum = %s", script->page_size,
	     script->auto_vacuum);
	emit(w, "PRAGMA synchronous = OFF; PRAGMA journal_mode = %s", script->journal_mode);
	emit(w, "PRAGMA temp_store = %s", pick(w, 3) ? "FILE" : "MEMORY");
	emit(w, "PRAGMA cache_size = 10; PRAGMA temp.cache_size = 10");
	emit(w, "CREATE TABLE a(id INTEGER PRIMARY KEY, k, v); CREATE INDEX a_k ON a(k)");
	emit(w, "CREATE TABLE b(id PRIMARY KEY, k, v) WITHOUT ROWID");
	emit(w, "CREATE TEMP TABLE t(id INTEGER PRIMARY KEY, k, v)");
	for (unsigned first = 0; first < NR_IDS; first += 100)
		insert_rows(w, "a", first, 60);
}

void script_write(const struct script *script, FILE *out)
{
	struct writer w = { .script = script, .out = out, .random = script->seed };

	begin(&w);
	for (unsigned step = 0; step < script->nr_steps; step++) {
		unsigned choice = pick(&w, 100);

		if (step == script->nr_steps / 2 || choice == 0)
			vacuum(&w);
		else if (choice < 45)
			in_a_transaction(&w, change_rows);
		else if (choice < 65)
			read_rows(&w);
		else if (choice < 85)
			steer_transaction(&w);
		else
			upset_cache(&w);
	}
	if (w.in_transaction)
		commit(&w);
	emit(&w, "SELECT * FROM a ORDER BY id; SELECT * FROM b ORDER BY id; "
		 "SELECT * FROM t ORDER BY id");
	emit(&w, "PRAGMA integrity_check");
}
