/* SPDX-License-Identifier: MIT */
/*
 * Slot pins against eviction and exclusive pins: lib/lru/slots.h, with
 * pin_in_slot() and take_exclusive() of lib/cache/latch.c.
 *
 * There is one descriptor, which a reader may reach whatever page it has
 * become. A reader's stores to its slot wait in a store buffer for as long as
 * they like. Every other access in the code is sequentially consistent, so this
 * is the only reordering that any processor can add.
 *
 * Claim: while a reader has its pin, the frame holds the page that it asked
 * for, and nobody changes it.
 */

/* Each of these leaves one precaution out, and must be rejected. */
#define BUG_NO_FENCE 1
#define BUG_NO_BARRIER 2
#define BUG_NO_KEY_CHECK 3
#define BUG_NO_SWITCHING_MODE 4
#define BUG_NO_MODE_COUNT 5
#define BUG_MODE_BEFORE_SLOT 6
#define BUG_SCAN_BEFORE_FREEZE 7
#define BUG_SLOTTED_WITHOUT_SWAP 8

#define NR_PINS 2
#define NR_CHANGES 2
#define WANTED 0
#define CHANGING 2

#define UNFENCED 0
#define SWITCHING 1
#define FENCED 2
#define KIND(word) ((word) & 3)
#define NEXT_MODE(word, kind) (((word & ~3) + 4) * (bug != BUG_NO_MODE_COUNT) + kind)

#define LIVE 1
#define SLOTTED 2
#define EXCLUSIVE 4

byte bug;
byte state = LIVE, key = WANTED, frame = WANTED;
byte mode = FENCED, nr_changes;
bit slot;
chan buffer = [2 * NR_PINS] of { bit };

active proctype memory()
{
end:	do
	:: buffer?slot
	od
}

/* A fence, an atomic swap, or another thread's barrier. */
inline drain_buffer()
{
	empty(buffer)
}

/* Leaves the value in `expected`, whether or not it swaps. */
inline swap(place, expected, desired)
{
	atomic {
		if
		:: place == expected -> place = (desired)
		:: else
		fi;
		expected = place
	}
}

proctype reader()
{
	byte turn, seen;
	bool fences;

	for (turn : 1 .. NR_PINS) {
		if
		:: bug == BUG_MODE_BEFORE_SLOT -> fences = KIND(mode) != UNFENCED; buffer!1
		:: else -> buffer!1; fences = KIND(mode) != UNFENCED
		fi;
		if
		:: fences && bug != BUG_NO_FENCE -> atomic { drain_buffer(); fences = false }
		:: else
		fi;

		seen = state;
		if
		:: seen == LIVE && bug == BUG_SLOTTED_WITHOUT_SWAP ->
			drain_buffer(); state = state | SLOTTED; seen = LIVE | SLOTTED
		:: seen == LIVE && bug != BUG_SLOTTED_WITHOUT_SWAP ->
			drain_buffer(); swap(state, seen, LIVE | SLOTTED)
		:: else
		fi;
		if
		:: seen == (LIVE | SLOTTED) && (key == WANTED || bug == BUG_NO_KEY_CHECK) ->
			assert(frame == WANTED)
		:: else
		fi;
		atomic { buffer!0; seen = 0 }
	}
}

/* Excluders of other pages; and the reader's review of its mode, here allowed at any time. */
proctype others()
{
end:	do
	:: atomic {
		nr_changes < NR_CHANGES && KIND(mode) == FENCED ->
		mode = NEXT_MODE(mode, UNFENCED); nr_changes++
	}
	:: atomic {
		KIND(mode) == UNFENCED && bug != BUG_NO_SWITCHING_MODE ->
		mode = NEXT_MODE(mode, SWITCHING)
	}
	:: atomic {
		KIND(mode) == UNFENCED && bug == BUG_NO_SWITCHING_MODE ->
		mode = NEXT_MODE(mode, FENCED)
	}
	:: atomic { KIND(mode) == SWITCHING && empty(buffer) -> mode = NEXT_MODE(mode, FENCED) }
	od
}

/* request_fences() and scan_after_barrier() */
inline make_fenced()
{
	word = mode;
	do
	:: KIND(word) == UNFENCED && bug == BUG_NO_SWITCHING_MODE ->
		swap(mode, word, NEXT_MODE(word, FENCED)); drain_buffer()
	:: KIND(word) == UNFENCED && bug != BUG_NO_SWITCHING_MODE ->
		swap(mode, word, NEXT_MODE(word, SWITCHING))
	:: else -> break
	od;
	if
	:: KIND(word) == SWITCHING ->
		if
		:: bug != BUG_NO_BARRIER -> drain_buffer()
		:: else
		fi;
		swap(mode, word, NEXT_MODE(word, FENCED))
	:: else
	fi;
	word = 0
}

inline scan()
{
	if
	:: state & SLOTTED -> make_fenced(); found = slot
	:: else -> found = 0
	fi
}

proctype excluder()
{
	byte turn, word;
	bit found;

	for (turn : 1 .. 2) {
		if
		:: bug == BUG_SCAN_BEFORE_FREEZE -> scan()
		:: else
		fi;
		if
		:: state = state & ~LIVE
		:: state = state | EXCLUSIVE
		fi;
		if
		:: bug != BUG_SCAN_BEFORE_FREEZE -> scan()
		:: else
		fi;
		if
		:: found -> state = (state | LIVE) & ~EXCLUSIVE; found = 0
		:: !found && (state & EXCLUSIVE) ->
			state = state & ~SLOTTED;
			frame = CHANGING; frame = key;
			state = state & ~EXCLUSIVE
		:: !found && !(state & EXCLUSIVE) ->
			/* Reuse, for another page; and in the next turn for the first again. */
			key = 1 - key; frame = key; state = LIVE
		fi
	}
}

init
{
	c_code { now.bug = atoi(getenv("BUG")); };
	atomic {
		if
		:: state = LIVE | SLOTTED
		:: skip
		fi;
		run reader(); run excluder(); run others()
	}
}
