/* SPDX-License-Identifier: MIT */
/* The text, arc, sized and binary readers, and the detection of formats. */
#include <stdio.h>
#include <stdlib.h>

#include "expect.h"
#include "lines.h"

Test(formats, text_as_people_save_it_reads_like_the_clean_file)
{
	READS("1\n2\n*\n1\n", "1 2 1", TEXT);
	READS("1\n2\n1", "1 2 1", TEXT);
	READS("\ufeff1\r\n2\r\n1\r\n\x1a", "1 2 1", TEXT);
	READS("1\r2\r1\r", "1 2 1", TEXT);
	READS("\n\n 1 \n\t\n2\u00a0\n\n\ufeff1\n\n", "1 2 1", TEXT);
	READS("\"1\"\n\"2\"\n\"\"\n1\n", "1 2 1", TEXT);
	READS("\xff\xfe"
	      "1\0\r\0\n\0"
	      "2\0",
	      "1 2", TEXT);
	READS("\xfe\xff\0"
	      "1\0\n\0"
	      "2",
	      "1 2", TEXT);
	READS("\xff\xfe\0\0"
	      "1\0\0\0\n\0\0\0"
	      "2\0\0\0",
	      "1 2", TEXT);
	READS("1\0\n\0"
	      "2\0\n\0",
	      "1 2", TEXT);
	NOTES("\0"
	      "1\0\n\0"
	      "2\0\n",
	      "read as UTF-16BE", TEXT);
	READS("1.0E+01\n10\n", "10 10", TEXT);
	READS("18446744073709551615\n0\n", "18446744073709551615 0", TEXT);
}

Test(formats, different_strings_are_different_keys)
{
	static const char *const keys[] = {
		"7", "07",	  "-7",	       "a",	    "A",     "a b", "18446744073709551616",
		"0", "abcdefgh1", "abcdefgh2", "1abcdefgh", "\u00e9"
	};
	uint64_t digests[ARRAY_SIZE(keys)];

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		digests[i] =
			read_all(keys[i], strlen(keys[i]), (struct trace_options){ TEXT })->digest;
		for (size_t j = 0; j < i; j++)
			cr_expect_neq(digests[i], digests[j], "%s and %s", keys[i], keys[j]);
	}
	cr_expect_eq(READ("\xff\xfe\xe9\0\n\0", TEXT)->digest, digests[ARRAY_SIZE(keys) - 1]);
}

Test(formats, doubtful_text_gets_a_message_with_its_line)
{
	FAILS("\nKeys\n1\n2\n3\n4\n",
	      "line 2: 'Keys' is unlike the keys below it: pass --skip-lines 2", TEXT);
	FAILS("My trace\n\n/a\n/b\n/a\n/c\n", "line 1: 'My trace' is unlike", TEXT);
	READS("Keys\n1\n2\n3\n4\n", "1 2 3 4", TEXT, .skip_lines = 1);
	READS("Keys\n1\n2\n3\n4\n", "1 2 3 4", TEXT, .header = HEADER_PRESENT);
	cr_expect_eq(READ("Keys\n1\n2\n3\n4\n", TEXT, .header = HEADER_ABSENT)->count, 5);
	cr_expect_eq(READ("a\n1\n2\na\n3\n4\n", TEXT)->count, 6);
	NOTES("1\n2\n3\n4\n5\n6\n7\n8\n1\n2\n3\n4\n5\n6\n7\n8\nTotal\n",
	      "line 17: this key is not a number", TEXT);
	FAILS("URL\n/a\n/b\n/a\n/c\n", "line 1: 'URL' is unlike", TEXT);
	NOTES("1,a\n2,b\n3,a\n4,b\n", "line 1: each whole line is one key", TEXT);
	NOTES("a\ncaf\xe9\n", "line 2: the text is not UTF-8", TEXT);
	FAILS("1\n1.23457E+15\n", "line 2: the key '1.23457E+15' has lost digits", TEXT);
	FAILS("\xff\xfe"
	      "1\0\n\0"
	      "2",
	      "line 2: not valid UTF-16LE", TEXT);
	FAILS("", "without a request", TEXT);
	FAILS("\n*\n", "without a request", TEXT);
}

Test(formats, binary_and_text_are_not_taken_for_each_other)
{
	for (enum trace_format format = FORMAT_AUTO; format <= FORMAT_CSV; format++) {
		FAILS("\0\0\0\1\0\0\0\n\0\0\0\n", "line 1: byte 0x00 is binary data",
		      .format = format);
		FAILS("\xca\xce\xf0\x88\xff\xad\x90\x91", "is binary data", .format = format);
		FAILS("\xfe\xff\x53\x12\x61\x34\x70\x21", "is binary data", .format = format);
	}
	FAILS("1\n2\n3\x01\n", "line 3: byte 0x01 is binary data", TEXT);
	FAILS("100\n200\n300\n400\n", "byte 0: this is text, not be32", .format = FORMAT_BE32);
	FAILS("PK\x03\x04\0\0\0\0", "zip archive", .format = FORMAT_BE32);
}

Test(formats, lines_are_limited_and_may_straddle_any_block)
{
	size_t size = 6 * (size_t)MAX_LINE;
	struct trace_options text = { TEXT };
	char *data = malloc(size);

	memset(data, 'x', size);
	memcpy(data, (char[]){ '1', '\n' }, 2);
	cr_expect_eq(read_all(data, 2 + MAX_LINE, text)->count, 2);
	check_error(__LINE__, read_all(data, 3 + MAX_LINE, text),
		    "line 2: the line is longer than the limit of 65536");
	check_error(__LINE__, read_all(data, size, text), "line 2: the line is longer");

	/* At one of these shifts a CR ends the buffer, and its LF must not count as a line. */
	for (size_t shift = 0; shift < 3; shift++) {
		size_t length = shift;

		memset(data, ' ', shift);
		for (int i = 0; i < 100000; i++)
			length += (size_t)sprintf(data + length, "7\r\n");
		check_error(__LINE__, read_all(data, length + 1, text), "line 100001: byte 0x00");
	}
	free(data);
}

Test(formats, arc_expands_runs_within_limits)
{
	READS("5 3 0 0\n9 0 0 1\n1 1 0 2\n", "5 6 7 1", ARC);
	READS("Disk 1\nfirst count x n\n\n5\t2  0 0\r\n# gap\n\"1\";\"1\";0;1\n2,1,0,2", "5 6 1 2",
	      ARC);
	READS("18446744073709551614 2 0 0\n", "18446744073709551614 18446744073709551615", ARC);
	FAILS("18446744073709551615 2 0 0\n", "line 1: the pages run past", ARC);
	FAILS("1 1 0 0\n1 1048577 0 0\n",
	      "line 2: the count '1048577' is not a whole number up to the limit of 1048576", ARC);
	FAILS("1 99999999999999999999999 0 0\n", "line 1: the count", ARC);
	FAILS("1 -1 0 0\n", "line 1: the count '-1'", ARC);
	READS("2.30027E+05 2.0E+00 0 0\n", "230027 230028", ARC);
	FAILS("2.3E+05 1 0 0\n", "line 1: the first page", ARC);
	FAILS("#N/A 1 0 0\n2 1 0 0\n", "line 1: the first page '#N/A'", ARC);
	FAILS("about 5 1 0 0\n2 1 0 0\n", "line 1: expected the 4 fields", ARC);
	FAILS("x 1 0 0\n", "line 1: the first page 'x'", ARC);
	FAILS("1 1 0 0\n2 1", "line 2: truncated: expected the 4 fields", ARC);
	FAILS("1 1 0 0\nthe end\n", "line 2: expected the 4 fields", ARC);
}

Test(formats, sized_has_sizes_unless_ignored)
{
	READS("1 7 100\n2.5 8 0\n3 7 20.0\n", "7:100 8:0 7:20", SIZED);
	READS("time key bytes\n1 7 100\n", "7:100", SIZED);
	NOTES("time key bytes\n1 7 100\n", "line 1: skipped as a title or header", SIZED);
	READS("1, 7, 100\n\"2 8 50\"\n", "7:100 8:50", SIZED);
	READS("1 7 4294967296\n", "7", SIZED, .ignore_size = true);
	FAILS("1 7 4294967296\n", "line 1: the size 4294967296 is over the limit", SIZED);
	READS("1 7 6.8E+01\n1 7 1e3\n1 7 1.2000e+02\n", "7:68 7:1000 7:120", SIZED);
	FAILS("1 7 6.85E+01\n", "line 1: the size '6.85E+01'", SIZED);
	FAILS("1 7 1.000\n", "line 1: the size '1.000'", SIZED);
	FAILS("1 7 1,234\n", "line 1: the size '1,234'", SIZED);
	FAILS("1 7 100\n2 8", "line 2: truncated", SIZED);
}

#define ORACLE \
	"\1\0\0\0" \
	"\2\1\0\0\0\0\0\0" \
	"\0\4\0\0" \
	"\xff\xff\xff\xff\xff\xff\xff\xff"

Test(formats, binary_records_are_whole)
{
	READS("\0\0\1\2\xff\xff\xff\xff", "258 4294967295", .format = FORMAT_BE32);
	READS("\0\0\0\1\0\0\0\2", "4294967298", .format = FORMAT_BE64);
	READS(ORACLE ORACLE, "258:1024 258:1024", .format = FORMAT_ORACLE_GENERAL);
	READS(ORACLE, "258", .format = FORMAT_ORACLE_GENERAL, .ignore_size = true);
	FAILS("\0\0\0\1\0\0", "byte 4: truncated: the last be32 record has 2 of its 4 bytes",
	      .format = FORMAT_BE32);
	FAILS("\0\0\0\1", "byte 0: truncated", .format = FORMAT_BE64);
	FAILS(ORACLE "\1", "byte 24: truncated", .format = FORMAT_ORACLE_GENERAL);
	FAILS("", "without a request", .format = FORMAT_BE64);
}

Test(formats, a_format_is_detected_only_beyond_doubt)
{
	READS("1\n*\n2\n", "1 2", AUTO);
	READS("5 2 0 0\n1 1 3 1\n", "5 6 1", AUTO);
	READS("1 7 100\n1 8 50\n", "7:100 8:50", AUTO);
	READS("time,key\n1,7\n", "7", .name = "log.CSV.gz");
	READS("1,7\n", "7", .columns = { "2" });
	READS(ORACLE, "258:1024", .name = "w.oracleGeneral.bin.zst");
	READS("\0\0\0\5", "5", .name = "keys.be32");
	READS("5\n", "5", .name = "folder.csv/keys");
	FAILS("1 7 100 3\n2 8 50 1\n", "line 2: cannot tell the format", AUTO);
	FAILS("9 7 100\n2 8 50\n", "line 2: cannot tell the format", AUTO);
	FAILS("1,7\n2,8\n", "line 1: cannot tell the format from '1,7'; pass --format", AUTO);
	FAILS("1\n\xf0\x88\n", "line 2: cannot tell the format", AUTO);
}
