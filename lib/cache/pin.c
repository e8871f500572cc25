/* SPDX-License-Identifier: MIT */
/* What the holder of a pin can do. */
#include "cache/cache.h"

void *pfra_pin_data(const struct pfra_pin *pin)
{
	return pfra_desc_data(pfra_pin_desc(pin));
}

bool pfra_pin_created(const struct pfra_pin *pin)
{
	return pfra_pin_tags(pin) & PFRA_PIN_CREATED;
}

unsigned pfra_pin_flags(const struct pfra_pin *pin)
{
	return pfra_state_to_flags(pfra_state(&pfra_pin_desc(pin)->page)) | PFRA_PAGE_PINNED;
}

int pfra_pin_mark_dirty(struct pfra_pin *pin)
{
	struct pfra_desc *desc = pfra_pin_desc(pin);
	struct pfra_mapping *mapping = pfra_mapping_of(desc);
	int error;

	if (!(pfra_pin_tags(pin) & PFRA_PIN_EXCLUSIVE))
		return -EPERM;
	/* No write can begin while the pin is exclusive, so the page stays dirty until after it. */
	if (pfra_state(&desc->page) & PG_DIRTY)
		return 0;
	error = pfra_set_page_dirty(mapping->owner.zone, &desc->page);
	if (mapping->is_anon && !pfra_pin_created(pin))
		pfra_anon_forget(desc);
	else if (!mapping->is_anon)
		pfra_flusher_check(&mapping->cache->zone);
	return error;
}

void pfra_pin_mlock(struct pfra_pin *pin)
{
	struct pfra_desc *desc = pfra_pin_desc(pin);

	pfra_page_mlock(&pfra_mapping_of(desc)->owner.zone->lruvec,
			(struct pfra_page *)&desc->page);
}

int pfra_pin_munlock(struct pfra_pin *pin)
{
	struct pfra_desc *desc = pfra_pin_desc(pin);

	return pfra_page_munlock(&pfra_mapping_of(desc)->owner.zone->lruvec,
				 (struct pfra_page *)&desc->page);
}

static PFRA_NOINLINE void release_counted(struct pfra_pin *pin)
{
	/* A created page is not what its store has. One without a store has nothing to differ from.
	 */
	if (pfra_pin_created(pin)) {
		pfra_pin_mark_dirty(pin);
		/* Not before, since abandoning the page must leave its predecessor's slot. */
		if (pfra_mapping_of(pfra_pin_desc(pin))->is_anon)
			pfra_anon_forget(pfra_pin_desc(pin));
	}
	pfra_latch_release(pin);
}

static PFRA_INLINE void release(struct pfra_pin *pin)
{
	if (pfra_unlikely(pfra_pin_tags(pin)))
		release_counted(pin);
	else if (pfra_likely(pin))
		pfra_slot_clear((pfra_slot *)pin);
}

void pfra_pin_release(struct pfra_pin *pin)
{
	release(pin);
}

void pfra_pin_release_many(struct pfra_pin *const *pins, size_t count)
{
	for (size_t i = 0; i < count; i++)
		release(pins[i]);
}

void pfra_pin_abandon(struct pfra_pin *pin)
{
	if (pfra_pin_created(pin))
		pfra_cache_kill(pfra_pin_desc(pin), 0);
	if (pin)
		pfra_latch_release(pin);
}
