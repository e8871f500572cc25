/* SPDX-License-Identifier: MIT */
#include <pfra/common.h>

const char *pfra_version(void)
{
	return PFRA_VERSION;
}
