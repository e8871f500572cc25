/* SPDX-License-Identifier: MIT */
/*
 * Remote drain of pagevecs: lib/lru/pagevec.c, lib/reclaim/drain.c, and thread
 * exit in lib/base/local.c.
 *
 * An owner adds two pages, asks for moves and exits. Meanwhile another thread
 * asks for a move too, a third drains every thread, and reclaim frees what it
 * may. The pagevec is a ring that its owner fills without a lock. Its two counts
 * are stored with release order; the first two bugs are what a weakly ordered
 * processor could make of relaxed stores. One ring stands for all six kinds.
 *
 * Claims: a drain takes all that was queued before it began; no page is placed
 * twice; no freed page or local is touched; no move is lost; nothing deadlocks.
 */

/* Each of these leaves one precaution out, and must be rejected. */
#define BUG_ADDED_BEFORE_FILLED 1
#define BUG_FLUSHED_BEFORE_READ 2
#define BUG_NO_GRACE_PERIOD 3
#define BUG_EXIT_WITHOUT_FLUSH 4
#define BUG_FREE_WHILE_QUEUED 5
#define BUG_DEQUEUE_WITHOUT_SWAP 6
#define BUG_DRAIN_ONLY_TRIES_THE_LOCK 7
#define BUG_DRAIN_WITHOUT_THE_LOCK 8

#define NR_PAGES 2
#define RING 2

/* An entry of the pagevec is a page's number, plus one of the first two bits of its state. */
#define QUEUED_ADD 2
#define QUEUED_MOVE 4
#define LRU 8
#define MOVE 16
#define FREED 32
#define PAGE_OF(entry) ((entry) & 1)

byte bug;
byte state[NR_PAGES];
byte ring[RING], nr_added, nr_flushed;
bit lruvec_lock;
bool local_linked = true, local_freed, in_read_section;
/* For the claims only. */
bool first_page_queued;
byte nr_finished;

inline lock(which)
{
	atomic { !which -> which = 1 }
}

inline apply(entry, seen)
{
	assert(!(state[PAGE_OF(entry)] & FREED));
	seen = state[PAGE_OF(entry)];
	atomic {
		assert(state[PAGE_OF(entry)] & entry & (QUEUED_ADD | QUEUED_MOVE));
		if
		:: bug != BUG_DEQUEUE_WITHOUT_SWAP -> seen = state[PAGE_OF(entry)]
		:: else
		fi;
		if
		:: entry & QUEUED_ADD ->
			assert(!(seen & LRU));
			state[PAGE_OF(entry)] = (state[PAGE_OF(entry)] & ~(QUEUED_ADD | MOVE)) | LRU
		:: else ->
			state[PAGE_OF(entry)] = state[PAGE_OF(entry)] & ~(QUEUED_MOVE | (seen & MOVE))
		fi;
		seen = 0
	}
}

inline flush()
{
	i = nr_flushed;
	last = nr_added;
	if
	:: bug == BUG_FLUSHED_BEFORE_READ -> nr_flushed = last
	:: else
	fi;
	do
	:: i < last -> taken = ring[i % RING]; apply(taken, seen); i++
	:: else -> break
	od;
	atomic { nr_flushed = last; i = 0; last = 0; taken = 0 }
}

inline flush_under_lock()
{
	lock(lruvec_lock); flush(); lruvec_lock = 0
}

inline drain()
{
	if
	:: nr_added != nr_flushed -> flush_under_lock()
	:: else
	fi
}

inline queue(entry)
{
	if
	:: bug == BUG_ADDED_BEFORE_FILLED -> nr_added++; ring[(nr_added - 1) % RING] = entry
	:: else -> ring[nr_added % RING] = entry; nr_added++
	fi;
	if
	:: nr_added - nr_flushed < RING
	:: flush_under_lock()
	fi
}

/* One swap. The caller has to queue the page only if it was the one to set the bit. */
inline request_move(page, must_queue)
{
	atomic {
		must_queue = (state[page] & (LRU | QUEUED_MOVE | FREED)) == LRU;
		if
		:: state[page] && !(state[page] & FREED) ->
			state[page] = state[page] | MOVE | (must_queue -> QUEUED_MOVE : 0)
		:: else
		fi
	}
}

proctype owner()
{
	byte page, i, last, taken, seen;
	bool must_queue;

	for (page : 0 .. NR_PAGES - 1) {
		state[page] = QUEUED_ADD;
		queue(page | QUEUED_ADD);
		first_page_queued = true;
		request_move(0, must_queue);
		if
		:: must_queue -> queue(QUEUED_MOVE)
		:: else
		fi
	}

	if
	:: bug != BUG_EXIT_WITHOUT_FLUSH -> drain()
	:: else
	fi;
	local_linked = false;
	!in_read_section || bug == BUG_NO_GRACE_PERIOD;
	local_freed = true;
	nr_finished++
}

/* Its own pagevec is left out: as a thread without a local, it makes the move at once. */
proctype other_user()
{
	byte seen;
	bool must_queue;

	request_move(0, must_queue);
	if
	:: must_queue -> lock(lruvec_lock); apply(QUEUED_MOVE, seen); lruvec_lock = 0
	:: else
	fi;
	nr_finished++
}

/* Reclaim makes a pending move as it passes over a page, which stays in the pagevec. */
proctype reclaim()
{
	byte page;

	for (page : 0 .. NR_PAGES - 1) {
		lock(lruvec_lock);
		atomic {
			if
			:: state[page] == LRU -> state[page] = FREED
			:: (state[page] & LRU) && bug == BUG_FREE_WHILE_QUEUED -> state[page] = FREED
			:: (state[page] & LRU) && (state[page] & MOVE) -> state[page] = state[page] & ~MOVE
			:: skip
			fi
		};
		lruvec_lock = 0
	}
	nr_finished++
}

proctype drainer()
{
	byte i, last, taken, seen;
	bool must_be_placed;

	must_be_placed = first_page_queued;
	in_read_section = true;
	if
	:: local_linked ->
		if
		:: bug == BUG_DRAIN_WITHOUT_THE_LOCK -> flush()
		:: bug == BUG_DRAIN_ONLY_TRIES_THE_LOCK && lruvec_lock
		:: else -> drain()
		fi;
		assert(!local_freed)
	:: else
	fi;
	in_read_section = false;
	assert(!must_be_placed || !(state[0] & QUEUED_ADD));
	nr_finished++
}

init
{
	c_code { now.bug = atoi(getenv("BUG")); };
	atomic { run owner(); run other_user(); run reclaim(); run drainer() };
	nr_finished == 4;
	assert((state[0] == LRU || state[0] == FREED) && (state[1] == LRU || state[1] == FREED))
}
