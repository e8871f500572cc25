/* SPDX-License-Identifier: MIT */
/* A terminal shows awkward bytes in hex. JSON and XML get U+FFFD for what they cannot hold. */
#include "escape.h"

#include <string.h>

#include "span.h"

static bool is_control(uint32_t code)
{
	return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0xfffe || code == 0xffff;
}

void put_escaped(FILE *out, const char *text, enum medium medium)
{
	for (struct span rest = span_of(text); rest.length;) {
		uint32_t code;
		size_t length = span_decode(rest, &code);
		bool valid = length, plain = valid && !is_control(code);

		length = valid ? length : 1;
		if (medium == FOR_TERMINAL && !plain)
			for (size_t i = 0; i < length; i++)
				fprintf(out, "\\x%02x", (unsigned char)rest.data[i]);
		else if (!valid || (medium == FOR_XML && !plain))
			fputs("\ufffd", out);
		else if (!plain)
			fprintf(out, "\\u%04x", code);
		else if (medium == FOR_JSON && strchr("\"\\", rest.data[0]))
			fprintf(out, "\\%c", rest.data[0]);
		else if (medium == FOR_XML && strchr("<>&\"'", rest.data[0]))
			fprintf(out, "&#%u;", code);
		else
			fwrite(rest.data, 1, length, out);
		rest = span_from(rest, length);
	}
}
