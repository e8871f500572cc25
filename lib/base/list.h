/* SPDX-License-Identifier: MIT */
/* Intrusive circular lists. A node that is on no list has null links. */
#ifndef PFRA_BASE_LIST_H
#define PFRA_BASE_LIST_H

#include "base/compiler.h"

struct pfra_list {
	struct pfra_list *next; /* towards the tail */
	struct pfra_list *prev;
};

#define pfra_list_for_each(node, list) \
	for (struct pfra_list * (node) = (list)->next; (node) != (list); (node) = (node)->next)

static inline void pfra_list_init(struct pfra_list *list)
{
	list->next = list;
	list->prev = list;
}

static inline bool pfra_list_empty(const struct pfra_list *list)
{
	return list->next == list;
}

static inline bool pfra_list_linked(const struct pfra_list *node)
{
	return node->next != NULL;
}

static inline void pfra_list_link(struct pfra_list *before, struct pfra_list *node,
				  struct pfra_list *after)
{
	*node = (struct pfra_list){ .next = after, .prev = before };
	before->next = node;
	after->prev = node;
}

static inline void pfra_list_add_head(struct pfra_list *list, struct pfra_list *node)
{
	pfra_list_link(list, node, list->next);
}

static inline void pfra_list_add_tail(struct pfra_list *list, struct pfra_list *node)
{
	pfra_list_link(list->prev, node, list);
}

static inline void pfra_list_remove(struct pfra_list *node)
{
	struct pfra_list links = *node;

	links.prev->next = links.next;
	links.next->prev = links.prev;
	*node = (struct pfra_list){ 0 };
}

/* Puts a node at the tail, or takes it off, unless it is that way already. */
static inline void pfra_list_set_member(struct pfra_list *list, struct pfra_list *node, bool member)
{
	if (member && !pfra_list_linked(node))
		pfra_list_add_tail(list, node);
	else if (!member && pfra_list_linked(node))
		pfra_list_remove(node);
}

#endif
