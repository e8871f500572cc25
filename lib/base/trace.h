/* SPDX-License-Identifier: MIT */
/* USDT probes of the provider "pfra". One that nobody traces is a no-op instruction. */
#ifndef PFRA_BASE_TRACE_H
#define PFRA_BASE_TRACE_H

#if PFRA_USDT
#include <sys/sdt.h>
#define pfra_trace(name, lruvec, a, b) DTRACE_PROBE3(pfra, name, lruvec, a, b)
#else
#define pfra_trace(name, lruvec, a, b) ((void)(lruvec), (void)(a), (void)(b))
#endif

#endif
