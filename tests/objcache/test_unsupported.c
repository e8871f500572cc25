/* SPDX-License-Identifier: MIT */
/* What a build without libxxhash answers. */
#include <criterion/criterion.h>
#include <errno.h>
#include <pfra/objcache.h>
#include <string.h>

Test(unsupported, creating_a_cache_names_the_missing_library)
{
	struct pfra_objcache_config config = { .size = sizeof(config), .capacity = 1 << 20 };
	struct pfra_objcache *cache;
	const char *why = "";

	cr_assert_eq(pfra_objcache_create(&config, &cache, &why), -ENOTSUP);
	cr_assert_null(cache);
	cr_assert_not_null(strstr(why, "libxxhash"));
}
