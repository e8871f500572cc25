/* SPDX-License-Identifier: MIT */
#ifndef PFRA_TESTS_SUPPORT_WRAP_H
#define PFRA_TESTS_SUPPORT_WRAP_H

/* Begins the function that the linker's --wrap=name puts in the place of `name`. */
#define WRAP(type, name, parameters) \
	type __real_##name parameters; \
	type __wrap_##name parameters; \
	type __wrap_##name parameters

#endif
