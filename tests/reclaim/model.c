/* SPDX-License-Identifier: MIT */
#include "model.h"

#define BATCH 32

enum {
	ANON,
	FILE_TYPE
};

uint64_t model_size(const struct model *model, enum list list)
{
	uint64_t size = 0;

	for (size_t i = 0; i < model->lengths[list]; i++)
		size += model->lists[list][i]->weight;
	return size;
}

static enum list inactive_of(int type)
{
	return type == ANON ? INACTIVE_ANON : INACTIVE_FILE;
}

static enum list active_of(int type)
{
	return type == ANON ? ACTIVE_ANON : ACTIVE_FILE;
}

static uint64_t type_size(const struct model *model, int type)
{
	return model_size(model, inactive_of(type)) + model_size(model, active_of(type));
}

static int type_of(const struct model_page *page)
{
	return page->anon ? ANON : FILE_TYPE;
}

static enum list list_of(const struct model_page *page)
{
	if (page->nr_locks)
		return UNEVICTABLE;
	return page->active ? active_of(type_of(page)) : inactive_of(type_of(page));
}

unsigned model_flags(const struct model_page *page)
{
	if (!page->resident)
		return 0;
	return RESIDENT |
	       (unsigned)(PFRA_PAGE_LRU | page->active * PFRA_PAGE_ACTIVE |
			  page->referenced * PFRA_PAGE_REFERENCED | page->anon * PFRA_PAGE_ANON |
			  !!page->nr_locks * PFRA_PAGE_UNEVICTABLE | page->dirty * PFRA_PAGE_DIRTY |
			  page->marked * PFRA_PAGE_RECLAIM |
			  page->once_active * PFRA_PAGE_WORKINGSET |
			  !!page->nr_pins * PFRA_PAGE_PINNED | page->lazyfree * PFRA_PAGE_LAZYFREE);
}

static void take(struct model *model, const struct model_page *page)
{
	enum list list = list_of(page);
	size_t i = 0;

	while (model->lists[list][i] != page)
		i++;
	for (model->lengths[list]--; i < model->lengths[list]; i++)
		model->lists[list][i] = model->lists[list][i + 1];
}

static void put(struct model *model, struct model_page *page, bool at_tail)
{
	enum list list;
	size_t i;

	/* L5: a lazyfree page that has been written turns back when it next moves. */
	if (page->lazyfree) {
		page->anon = page->dirty;
		page->lazyfree = !page->dirty;
	}
	list = list_of(page);
	for (i = model->lengths[list]++; i && !at_tail; i--)
		model->lists[list][i] = model->lists[list][i - 1];
	model->lists[list][i] = page;
}

static void activate(struct model *model, struct model_page *page)
{
	take(model, page);
	page->active = true;
	page->marked = false;
	put(model, page, false);
	model->age += page->weight;
	model->stats.pgactivate += page->weight;
}

static void deactivate(struct model *model, struct model_page *page, bool at_tail)
{
	take(model, page);
	model->stats.pgdeactivate += page->active * page->weight;
	model->stats.pgrotated += at_tail * page->weight;
	page->active = false;
	put(model, page, at_tail);
}

/* S4 */
static void add_cost(struct model *model, int type, uint64_t weight)
{
	model->cost[type] += weight;
	if (model->cost[ANON] + model->cost[FILE_TYPE] >
	    (type_size(model, ANON) + type_size(model, FILE_TYPE)) / 4) {
		model->cost[ANON] /= 2;
		model->cost[FILE_TYPE] /= 2;
	}
}

/* W2 */
static void refault(struct model *model, struct model_page *page)
{
	struct pfra_stats *stats = &model->stats;
	uint64_t room = model_size(model, active_of(type_of(page)));

	if (page->anon || model->swap)
		room += type_size(model, !type_of(page));
	*(page->anon ? &stats->workingset_refault_anon : &stats->workingset_refault_file) +=
		page->weight;
	if (model->age - page->shadow_age > room)
		return;
	*(page->anon ? &stats->workingset_activate_anon : &stats->workingset_activate_file) +=
		page->weight;
	page->active = model->refaulted[type_of(page)] = true;
	model->age += page->weight;
	if (!page->shadow_once_active)
		return;
	*(page->anon ? &stats->workingset_restore_anon : &stats->workingset_restore_file) +=
		page->weight;
	page->once_active = true;
	add_cost(model, type_of(page), page->weight);
}

/* L2 */
void model_add(struct model *model, struct model_page *page, bool is_anon, bool prefetch)
{
	page->resident = true;
	page->anon = is_anon;
	page->referenced = !prefetch;
	page->dirty = is_anon && !page->in_swap;
	page->active = page->lazyfree = page->once_active = page->marked = false;
	model->stats.pswpin += (is_anon && page->in_swap) * page->weight;
	if (page->has_shadow)
		refault(model, page);
	if (is_anon && (model->options & PFRA_LEGACY_ANON_ACTIVE))
		page->active = true;
	model->used += page->weight;
	put(model, page, false);
}

void model_remove(struct model *model, struct model_page *page)
{
	take(model, page);
	model->used -= page->weight;
	page->resident = page->has_shadow = page->in_swap = false;
	page->nr_locks = 0;
}

/* L3 */
void model_access(struct model *model, struct model_page *page)
{
	if (page->nr_locks)
		return;
	page->marked = false;
	page->referenced = page->active || !page->referenced;
	if (!page->referenced)
		activate(model, page);
}

/* L5 */
void model_hint(struct model *model, struct model_page *page, enum pfra_hint hint)
{
	if (page->nr_locks || (hint == PFRA_HINT_DEACTIVATE_FILE && page->anon) ||
	    (hint == PFRA_HINT_LAZYFREE && !page->anon && !page->lazyfree))
		return;
	if (hint == PFRA_HINT_ACTIVATE) {
		if (!page->active)
			activate(model, page);
		return;
	}
	page->referenced = false;
	if (hint == PFRA_HINT_LAZYFREE) {
		page->lazyfree = true;
		page->dirty = page->marked = false;
		model->stats.pglazyfree += page->weight;
	}
	if (hint == PFRA_HINT_DEACTIVATE_FILE && page->dirty)
		page->marked = true;
	deactivate(model, page, hint == PFRA_HINT_DEACTIVATE_FILE && !page->dirty);
}

/* L4 */
void model_mlock(struct model *model, struct model_page *page)
{
	if (page->nr_locks) {
		page->nr_locks++;
		return;
	}
	take(model, page);
	page->nr_locks = 1;
	page->active = page->marked = false;
	put(model, page, false);
}

void model_munlock(struct model *model, struct model_page *page)
{
	if (page->nr_locks > 1) {
		page->nr_locks--;
		return;
	}
	take(model, page);
	page->nr_locks = 0;
	put(model, page, false);
}

/* R6. The pages are in the order of their keys. */
void model_flush(struct model *model)
{
	for (struct model_page *page = model->pages; page < model->pages + MODEL_PAGES; page++) {
		if (!page->resident || !page->dirty || page->anon || page->lazyfree)
			continue;
		page->dirty = false;
		model->stats.pgpgout += page->weight;
		if (page->marked)
			deactivate(model, page, true);
		page->marked = false;
	}
}

/* W1 */
static void evict(struct model *model, struct pfra_scan_control *scan, struct model_page *page)
{
	model->age += page->weight;
	model->used -= page->weight;
	page->resident = false;
	page->in_swap = page->anon;
	page->has_shadow = true;
	page->shadow_age = model->age;
	page->shadow_once_active = page->once_active;
	scan->nr_reclaimed += page->weight;
	*(page->anon ? &model->stats.pgsteal_anon : &model->stats.pgsteal_file) += page->weight;
	model->stats.pglazyfreed += page->lazyfree * page->weight;
	model->evicted[model->nr_evicted++] = page->key;
}

/* R3, R5, R7: whether to write a dirty page now. */
static bool should_write(const struct pfra_scan_control *scan, struct model_page *page,
			 bool was_referenced)
{
	bool was_marked = page->marked;

	if (page->lazyfree)
		return false;
	if (page->anon)
		return scan->may_writepage;
	page->marked = true;
	return scan->may_writepage && was_marked && !was_referenced;
}

/* One batch from the tail of a list. Returns the weight that it looked at. */
static uint64_t shrink(struct model *model, struct pfra_scan_control *scan, enum list list,
		       uint64_t target)
{
	struct model_page *written[BATCH];
	uint64_t size = model_size(model, list);
	size_t nr_written = 0;
	uint64_t seen = 0;

	while (seen < target && seen < size && seen < BATCH) {
		struct model_page *page = model->lists[list][model->lengths[list] - 1];
		bool was_referenced = page->referenced;

		seen += page->weight;
		/* S6 */
		if (page->active) {
			page->once_active = true;
			model->stats.pgrefill += page->weight;
			deactivate(model, page, false);
			continue;
		}
		scan->nr_scanned += page->weight;
		*(page->anon ? &model->stats.pgscan_anon : &model->stats.pgscan_file) +=
			page->weight;
		take(model, page);
		page->referenced &= page->nr_pins != 0;
		if (!page->nr_pins && !page->dirty)
			evict(model, scan, page);
		else if (!page->nr_pins && should_write(scan, page, was_referenced))
			written[nr_written++] = page;
		else
			put(model, page, false);
	}
	for (size_t i = 0; i < nr_written; i++) {
		*(written[i]->anon ? &model->stats.pswpout : &model->stats.pgpgout) +=
			written[i]->weight;
		add_cost(model, type_of(written[i]), written[i]->weight);
		evict(model, scan, written[i]);
	}
	return seen;
}

/* S5, for lists under 1 GiB. */
static bool is_low(const struct model *model, int type)
{
	return model_size(model, inactive_of(type)) < model_size(model, active_of(type));
}

/* S3, S4: the share of each type's lists to scan. */
static void balance(const struct model *model, const struct pfra_scan_control *scan, int priority,
		    bool file_is_due, double *shares)
{
	uint64_t total = model->cost[ANON] + model->cost[FILE_TYPE];
	uint64_t free_and_file = model->capacity - model->used + type_size(model, FILE_TYPE);

	shares[ANON] = 0;
	shares[FILE_TYPE] = 1;
	if (!model->swap || !scan->may_swap)
		return;
	if (priority == 0 && model->swappiness) {
		shares[ANON] = 1;
	} else if (free_and_file < model->watermark_high &&
		   model_size(model, INACTIVE_ANON) >> priority) {
		shares[ANON] = 1;
		shares[FILE_TYPE] = 0;
	} else if (!(model_size(model, INACTIVE_FILE) >> priority) || file_is_due) {
		double anon_weight =
			(double)model->swappiness * (1 / (double)(total + model->cost[ANON] + 1));
		double file_weight = (double)(200 - model->swappiness) *
				     (1 / (double)(total + model->cost[FILE_TYPE] + 1));

		shares[ANON] = anon_weight / (anon_weight + file_weight);
		shares[FILE_TYPE] = 1 - shares[ANON];
	}
}

static uint64_t less(uint64_t amount, uint64_t by)
{
	return amount > by ? amount - by : 0;
}

static uint64_t sum(const uint64_t *amounts, int type)
{
	return amounts[inactive_of(type)] + amounts[active_of(type)];
}

/* S2: one priority. Returns whether it skipped an active list. */
static bool run_priority(struct model *model, struct pfra_scan_control *scan, int priority,
			 bool force)
{
	uint64_t targets[UNEVICTABLE], left[UNEVICTABLE];
	bool due[2], skipped = false, finishing = false;
	double shares[2];

	for (int type = ANON; type <= FILE_TYPE; type++)
		due[type] = force || model->refaulted[type] || is_low(model, type);
	balance(model, scan, priority, due[FILE_TYPE], shares);
	for (enum list list = 0; list < UNEVICTABLE; list++)
		left[list] = targets[list] =
			(uint64_t)((double)(model_size(model, list) >> priority) *
				   shares[list / 2]);

	while (sum(left, ANON) || sum(left, FILE_TYPE)) {
		int shorter;
		double undone;

		for (enum list list = 0; list < UNEVICTABLE; list++) {
			bool skips = list % 2 && !due[list / 2];
			uint64_t seen = skips ? 0 : shrink(model, scan, list, left[list]);

			skipped |= skips && left[list];
			left[list] = less(left[list], seen ? seen : BATCH);
		}
		if (finishing || scan->nr_reclaimed < scan->nr_to_reclaim)
			continue;
		if (!sum(left, ANON) || !sum(left, FILE_TYPE))
			break;
		finishing = true;
		shorter = sum(left, ANON) < sum(left, FILE_TYPE) ? ANON : FILE_TYPE;
		undone = (double)sum(left, shorter) / (double)sum(targets, shorter);
		for (enum list list = 0; list < UNEVICTABLE; list++)
			left[list] = (int)list / 2 == shorter
					     ? 0
					     : less(left[list],
						    (uint64_t)((double)targets[list] * undone));
	}
	if (model->swap && is_low(model, ANON))
		shrink(model, scan, ACTIVE_ANON, BATCH);
	return skipped;
}

struct pfra_scan_control model_reclaim(struct model *model, uint64_t amount, unsigned may)
{
	struct pfra_scan_control scan = {
		.nr_to_reclaim = amount,
		.may_writepage = may & MAY_WRITE,
		.may_swap = may & MAY_SWAP,
	};
	bool skipped = false;

	for (int pass = 0; pass == 0 || (pass == 1 && skipped && !scan.nr_reclaimed); pass++) {
		for (int priority = 12; priority >= 0 && scan.nr_reclaimed < amount; priority--) {
			scan.may_writepage |= priority < 10;
			skipped |= run_priority(model, &scan, priority, pass);
		}
	}
	model->refaulted[ANON] = model->refaulted[FILE_TYPE] = false;
	return scan;
}
