/* SPDX-License-Identifier: MIT */
/*
 * The `adaptive` policy. The inactive list is a short trial for new pages; the
 * active list holds the rest, and gives up the page that has been idle longest
 * for how often it was used. A page that comes back takes an active page's
 * place only if it was away for less time than that one has been idle, so a
 * loop or a scan that is too big for the cache cannot churn it. Refaults also
 * say which list would gain from more room. doc/policies.md gives the reasons.
 *
 * Time is the lruvec's age, counted in turnovers: one turnover ages it by its
 * own size. So nothing here depends on the capacity or the unit of weight.
 *
 * A hit only sets bits of the state. The stamp, which holds when the page was
 * last seen to be in use and how often that has happened, changes under the lock.
 */
#include "lru/policy.h"

#define TURNOVER 65536
/* A page that is idle for 4096 turnovers looks fresh again, until it has gone stale anew. */
#define TIME_BITS 28
#define TIME_MASK ((UINT32_C(1) << TIME_BITS) - 1)
#define MAX_USES 15
#define COARSE_STEP (TURNOVER / 256)

/* Accesses this soon after the last use are part of it. */
static const uint32_t burst = TURNOVER / 10;
/*
 * The heat above PG_REFERENCED counts them, since time stands still while
 * nothing misses. With the count full, the page gets a second trip along the
 * inactive list, and the next access is a use however soon it comes.
 */
#define BURST_ONE (PG_REFERENCED << 1)
#define SECOND_TRIP (PG_HEAT & ~PG_REFERENCED)
/* A refault that is not activated starts like that, if it has this many uses. */
#define SECOND_TRIP_USES 3

/* Each use lets a page be idle this much longer than one that was never used again. */
#define USE_CREDIT 2
/* The stale limit settles where this share of the unused pages at the active tail exceed it. */
#define STALE_SHARE 0.2
/* It can follow a change of workload within a fraction of a lap. */
#define STALE_GAIN 16
/* How far along the active list to look for a victim, and for a refault's rival. */
#define VICTIM_SEARCH 64
#define RIVAL_SEARCH 4

#define FIRST_INACTIVE_SHARE 0.125
#define MIN_INACTIVE_SHARE 0.01
#define MAX_INACTIVE_SHARE 0.9
/* A refault is a near miss if this share more of the pages on its list would have kept it. */
#define NEAR 0.1
/* What each list has evicted fades by half whenever it covers this many turnovers. */
#define RECENT_TURNOVERS 2
/* A near miss moves its own weight between the lists, and more the longer the inactive one is. */
#define SHARE_GAIN 20
/* The part of its weight that the inactive list loses by a refault that no list could have kept. */
#define FAR_MISS 0.02

/* Looks at the inactive tail for each page that leaves it. A dirty page takes up to three. */
#define LOOKS_ALLOWED 4

/* Room that a batch frees lies unused for a while, which a small cache would feel. */
#define BATCH_DIVISOR 256
/* The active list is short only if it lacks more than this share, or it would churn in a loop. */
#define SHORTFALL_SLACK (1.0 / 128)

/* A shadow's note: whether the page was active, how long it had been idle, and its uses. */
#define NOTE_ONCE_ACTIVE 1U
#define NOTE_IDLE_SHIFT 1
#define NOTE_IDLE_MAX 15U
#define NOTE_USES_SHIFT 5
#define NOTE_BITS 9

static uint32_t now(const struct pfra_adaptive *adaptive)
{
	return (uint32_t)adaptive->clock;
}

static unsigned uses_of(const struct page *page)
{
	return pfra_peek(&page->stamp) >> TIME_BITS;
}

static uint32_t idle_time(const struct page *page, uint32_t time)
{
	return (time - pfra_peek(&page->stamp)) & TIME_MASK;
}

static void stamp(const struct pfra_adaptive *adaptive, struct page *page, unsigned uses)
{
	pfra_poke(&page->stamp, (uint32_t)pfra_min(uses, MAX_USES) << TIME_BITS | now(adaptive));
}

static void init(struct pfra_lruvec *lruvec)
{
	for (enum pfra_type type = 0; type < PFRA_NR_TYPES; type++) {
		lruvec->adaptive.types[type].inactive_share = FIRST_INACTIVE_SHARE;
		lruvec->adaptive.types[type].stale_limit = TURNOVER / 2.0;
	}
}

static void advance_clock(struct pfra_adaptive *adaptive, double ticks)
{
	adaptive->clock += ticks;
	if (adaptive->clock >= TIME_MASK + 1)
		adaptive->clock -= TIME_MASK + 1;
	if (((now(adaptive) - pfra_peek(&adaptive->coarse_now)) & TIME_MASK) >= COARSE_STEP)
		pfra_poke(&adaptive->coarse_now, now(adaptive));
}

/* Catches up with the lruvec's age. */
static void wind_clock(struct pfra_lruvec *lruvec)
{
	struct pfra_adaptive *adaptive = &lruvec->adaptive;
	double passed = (double)(lruvec->age - adaptive->wound_at);
	double size;

	if (lruvec->age == adaptive->wound_at)
		return;
	/* What has just been evicted counts, or the last page to go would take for ever. */
	size = (double)pfra_max(pfra_evictable_size(lruvec), lruvec->age - adaptive->wound_at);
	adaptive->wound_at = lruvec->age;
	adaptive->ticks_per_weight = TURNOVER / size;
	advance_clock(adaptive, passed * adaptive->ticks_per_weight);

	adaptive->recent_age += passed;
	if (adaptive->recent_age < RECENT_TURNOVERS * size)
		return;
	adaptive->recent_age /= 2;
	for (enum pfra_type type = 0; type < PFRA_NR_TYPES; type++) {
		adaptive->types[type].evicted[false] /= 2;
		adaptive->types[type].evicted[true] /= 2;
	}
}

static bool shows_use(uint64_t state)
{
	return (state & PG_REFERENCED) || (state & SECOND_TRIP) == SECOND_TRIP;
}

/* It reads the stamp and the clock without the lock: at worst one access is misjudged. */
static uint64_t access_page(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	/* Rounded up, since the stamp may be ahead of the copy. */
	uint32_t time = pfra_peek(&lruvec->adaptive.coarse_now) + COARSE_STEP;
	bool stamped = !(state & (PG_LOADING | pfra_queued_bit(PFRA_MOVE_ADD)));

	if (state & PG_UNTOUCHED)
		return state;
	if (shows_use(state) || (stamped && idle_time(page, time) >= burst))
		return state | PG_REFERENCED | PG_HOT;
	return state + BURST_ONE;
}

static bool is_stale(const struct pfra_lruvec *lruvec, const struct page *page, enum pfra_type type)
{
	return idle_time(page, now(&lruvec->adaptive)) >= lruvec->adaptive.types[type].stale_limit *
								  (1 + USE_CREDIT * uses_of(page)) /
								  (1 + USE_CREDIT);
}

/* Lowers the stale limit for a page that is passed over, and raises it for one that goes. */
static void tune_stale_limit(struct pfra_lruvec *lruvec, enum pfra_type type, uint64_t weight,
			     bool goes)
{
	double *limit = &lruvec->adaptive.types[type].stale_limit;
	double step = STALE_GAIN * (double)weight / (double)pfra_type_size(lruvec, type);

	*limit *= 1 + (step < 0.5 ? step : 0.5) * ((goes ? 1 : 0) - STALE_SHARE);
	if (*limit < 1)
		*limit = 1;
	if (*limit > TIME_MASK)
		*limit = TIME_MASK;
}

static struct page *active_tail(struct pfra_lruvec *lruvec, enum pfra_type type)
{
	return pfra_page_at(lruvec->lists[pfra_active(type)].prev);
}

/*
 * Rotates up to `limit` pages of an active list that is not empty, taking note
 * of their use. Returns whether it has brought a stale one to the tail.
 */
static bool seek_stale(struct pfra_lruvec *lruvec, enum pfra_type type, unsigned limit)
{
	uint64_t rotated = 0;
	bool found = false;

	for (; limit; limit--) {
		struct page *page = active_tail(lruvec, type);
		uint64_t state = pfra_state(page);

		pfra_look_ahead(page, state);
		if (state & PG_HEAT) {
			pfra_state_change(page, PG_HEAT | PG_HOT, 0);
			if (state & PG_REFERENCED)
				stamp(&lruvec->adaptive, page, uses_of(page) + 1);
		} else {
			found = is_stale(lruvec, page, type);
			if (found)
				break;
			tune_stale_limit(lruvec, type, pfra_weight(page, state), false);
		}
		pfra_lru_requeue(lruvec, page, state);
		rotated += pfra_weight(page, state);
	}
	if (rotated)
		pfra_count(lruvec, PFRA_PGREFILL, rotated);
	return found;
}

/* The weight by which the inactive list is over its share; negative if it is under. */
static double inactive_surplus(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	return (double)pfra_lru_size(lruvec, pfra_inactive(type)) -
	       lruvec->adaptive.types[type].inactive_share * (double)pfra_type_size(lruvec, type);
}

static void move_boundary(struct pfra_adaptive_type *learnt, double change)
{
	learnt->inactive_share += change;
	if (learnt->inactive_share < MIN_INACTIVE_SHARE)
		learnt->inactive_share = MIN_INACTIVE_SHARE;
	if (learnt->inactive_share > MAX_INACTIVE_SHARE)
		learnt->inactive_share = MAX_INACTIVE_SHARE;
}

/* An inactive list of mostly pinned or unwritten pages must not shield the active one. */
static void widen_if_clogged(struct pfra_lruvec *lruvec, enum pfra_type type)
{
	struct pfra_adaptive_type *learnt = &lruvec->adaptive.types[type];
	uint64_t inactive = pfra_lru_size(lruvec, pfra_inactive(type));
	struct page *tail = pfra_page_at(lruvec->lists[pfra_inactive(type)].prev);
	uint64_t state = pfra_state(tail);

	if (!(state & (PG_IN_USE | PG_DIRTY | PG_MAPPED)))
		return;
	learnt->passed_over += pfra_weight(tail, state);
	if (learnt->passed_over / LOOKS_ALLOWED <= inactive)
		return;
	learnt->passed_over = 0;
	move_boundary(learnt, 1.5 * (double)inactive / (double)pfra_type_size(lruvec, type) -
				      learnt->inactive_share);
}

/* A page is leaving the inactive list. */
static void note_progress(struct pfra_lruvec *lruvec, const struct page *page, uint64_t state)
{
	uint64_t *passed_over = &lruvec->adaptive.types[pfra_type_of(state)].passed_over;

	*passed_over = pfra_excess(*passed_over, LOOKS_ALLOWED * pfra_weight(page, state));
}

static void refill(struct pfra_lruvec *lruvec, enum pfra_type type)
{
	struct pfra_adaptive_type *learnt = &lruvec->adaptive.types[type];
	bool starved = !pfra_lru_size(lruvec, pfra_inactive(type));
	struct page *page;

	wind_clock(lruvec);
	if (!starved)
		widen_if_clogged(lruvec, type);
	learnt->shortfall = inactive_surplus(lruvec, type);
	if (learnt->shortfall >= 0)
		return;
	/* If a page that is still in use has to go, the inactive list's judge sends it back. */
	if (!seek_stale(lruvec, type, VICTIM_SEARCH) && !starved)
		return;
	page = active_tail(lruvec, type);
	tune_stale_limit(lruvec, type, pfra_weight(page, pfra_state(page)), true);
	pfra_lru_demote(lruvec, page, type);
}

/* Idle times in a note rise by half an octave a step, from a sixteenth of a turnover. */
static uint32_t idle_time_of_code(unsigned code)
{
	return (2 + code % 2) * (TURNOVER / 32U) << code / 2;
}

/* Rounds up: a loop's pages must not seem to have come back sooner than they did. */
static unsigned code_of_idle_time(uint32_t ticks)
{
	unsigned code = 0;

	while (code < NOTE_IDLE_MAX && idle_time_of_code(code) < ticks)
		code++;
	return code;
}

static unsigned evict(struct pfra_lruvec *lruvec, struct page *page, uint64_t state)
{
	struct pfra_adaptive_type *learnt = &lruvec->adaptive.types[pfra_type_of(state)];
	bool once_active = state & PG_WORKINGSET;

	learnt->has_evicted = true;
	note_progress(lruvec, page, state);
	learnt->evicted[once_active] += (double)pfra_weight(page, state);
	return uses_of(page) << NOTE_USES_SHIFT |
	       code_of_idle_time(idle_time(page, now(&lruvec->adaptive))) << NOTE_IDLE_SHIFT |
	       (once_active ? NOTE_ONCE_ACTIVE : 0);
}

/* Whether a page that was last used `away` ticks ago has the better claim to be active. */
static bool beats_rival(struct pfra_lruvec *lruvec, enum pfra_type type, double away)
{
	struct page *rival;

	if (!pfra_lru_size(lruvec, pfra_active(type)))
		return true;
	seek_stale(lruvec, type, RIVAL_SEARCH);
	rival = active_tail(lruvec, type);
	/* The rival's last burst may have run on after its stamp. */
	return !(pfra_state(rival) & PG_HEAT) &&
	       away + burst < idle_time(rival, now(&lruvec->adaptive));
}

static uint64_t admit_refault(struct pfra_lruvec *lruvec, struct page *page, uint64_t state,
			      uint64_t shadow)
{
	struct pfra_adaptive *adaptive = &lruvec->adaptive;
	enum pfra_type type = pfra_type_of(state);
	struct pfra_adaptive_type *learnt = &adaptive->types[type];
	unsigned note = pfra_shadow_note(shadow);
	bool once_active = note & NOTE_ONCE_ACTIVE;
	double weight = (double)pfra_weight(page, state);
	double size = (double)pfra_type_size(lruvec, type) + weight;
	double distance = (double)pfra_shadow_distance(shadow, lruvec->age);
	double away = distance * adaptive->ticks_per_weight +
		      idle_time_of_code(note >> NOTE_IDLE_SHIFT & NOTE_IDLE_MAX);
	/* Only evictions from the page's own list say how much longer that had to be. */
	bool near = distance * learnt->evicted[once_active] < NEAR * size * adaptive->recent_age;

	stamp(adaptive, page, (note >> NOTE_USES_SHIFT) + 1);
	/* Activated or not, the page could have had the room of the other type. */
	if (distance < (double)pfra_evictable_size(lruvec))
		pfra_poke(&lruvec->refaulted[type], true);
	if (near)
		move_boundary(learnt, (once_active ? -weight : weight) / size *
					      (1 + SHARE_GAIN * learnt->inactive_share));

	/* While the active list is short of its share, there is nobody to displace. */
	if (beats_rival(lruvec, type, away) ||
	    learnt->shortfall > 2 * weight + size * SHORTFALL_SLACK) {
		learnt->shortfall -= weight;
		return once_active ? PG_ACTIVE | PG_WORKINGSET : PG_ACTIVE;
	}
	if (!near)
		move_boundary(learnt, -FAR_MISS * weight / size);
	return uses_of(page) >= SECOND_TRIP_USES ? SECOND_TRIP : 0;
}

static uint64_t admit(struct pfra_lruvec *lruvec, struct page *page, uint64_t state,
		      uint64_t shadow)
{
	struct pfra_adaptive *adaptive = &lruvec->adaptive;
	uint64_t weight = pfra_weight(page, state);
	bool filling = !adaptive->types[pfra_type_of(state)].has_evicted;

	wind_clock(lruvec);
	if (shadow && !filling)
		return admit_refault(lruvec, page, state, shadow);
	/* Nothing is evicted while the lists fill, so there the new pages make time pass. */
	if (!adaptive->types[PFRA_FILE].has_evicted && !adaptive->types[PFRA_ANON].has_evicted)
		advance_clock(adaptive,
			      TURNOVER * (double)weight /
				      (double)pfra_max(pfra_evictable_size(lruvec) + weight,
						       pfra_peek(&lruvec->expected_size)));
	stamp(adaptive, page, 0);
	/* Room that nobody competes for is free to take, and a first loop needs pages that stay. */
	return filling && !(state & PG_UNTOUCHED) ? PG_ACTIVE : 0;
}

static enum pfra_verdict judge_inactive(struct pfra_lruvec *lruvec, struct page *page,
					uint64_t *state, const struct pfra_references *references)
{
	uint64_t seen = *state;

	*state &= ~PG_HEAT;
	if ((seen & PG_REFERENCED) || references->nr_used) {
		stamp(&lruvec->adaptive, page, uses_of(page) + 1);
		note_progress(lruvec, page, seen);
		return PFRA_ACTIVATE;
	}
	return shows_use(seen) ? PFRA_KEEP : PFRA_EVICT;
}

/* Reclaim scans the active list only when the inactive one has failed it altogether. */
static enum pfra_verdict judge_active(struct pfra_lruvec *lruvec, struct page *page,
				      uint64_t *state, const struct pfra_references *references)
{
	(void)lruvec;
	(void)page;
	*state |= references->nr_used ? PG_WORKINGSET | PG_REFERENCED : PG_WORKINGSET;
	return PFRA_DEACTIVATE;
}

static bool never(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	(void)lruvec;
	(void)type;
	return false;
}

static bool is_contended(const struct pfra_lruvec *lruvec, enum pfra_type type)
{
	return pfra_peek(&lruvec->refaulted[type]) || inactive_surplus(lruvec, type) < 0;
}

const struct pfra_policy_ops pfra_policy_adaptive = {
	.name = "adaptive",
	.init = init,
	.access = access_page,
	.admit = admit,
	.evict = evict,
	.refill = refill,
	.judge_inactive = judge_inactive,
	.judge_active = judge_active,
	.inactive_is_low = never,
	.deactivation_is_due = never,
	.is_contended = is_contended,
	.shadow_format = { .note_bits = NOTE_BITS,
			   .age_bits = 10,
			   .first_valued = 1U << NOTE_USES_SHIFT },
	.batch_divisor = BATCH_DIVISOR,
};
