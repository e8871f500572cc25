/* SPDX-License-Identifier: MIT */
/* CSV as spreadsheets and people write it. */
#include <stdlib.h>

#include "csv.h"
#include "expect.h"

#define CSV .format = FORMAT_CSV
#define BY_NAME .columns = { "key", "size" }
#define BY_NUMBER .columns = { "2", "3" }

Test(csv, saved_forms_read_like_the_clean_file)
{
	static const char *const forms[] = {
		"time,key,size\n1,7,10\n2,8,20\n",
		"\ufefftime,key,size\r\n1,7,10\r\n2,8,20",
		"time;key;size\n1,5;7;10\n2,5;8;20\n",
		"time\tkey\tsize\n\t7\t10\n2\t8\t20\n",
		"time|key|size\n1|7|10\n2|8|20\n",
		"sep=;\r\ntime;key;size\r\n1;7;10\r\n2;8;20\r\n",
		"\"time\",\"key\",\"size\"\n\"a \"\"b\"\",\n\nc\",\"7\",\"10\"\n2, \"8\" ,20\n",
		"Time, KEY ,Size\n\n1, 7, 10\n,,\n2, 8, 20\n\n",
		"Cache log\n\ntime,key,size\n1,7,10\n2,8,20\n",
		"Cache log,,\n,,\ntime,key,size\n1,7,10\n2,8,20\n",
		"Log, May 2024\nkey\ntime;key;size\n1;7;10\n2;8;20\n",
		"\"Busy\" hour\ntime,key,size\n1,7,10\n2,8,20\n",
		"# exported\ntime,key,size,\n1,7,10,\n2,8,20\n",
		"time,key,size\n1,7,10\n\ufefftime,key,size\n2,8,20\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		size_t length = strlen(forms[i]);

		check_requests((int)i,
			       read_all(forms[i], length, (struct trace_options){ BY_NAME }),
			       "7:10 8:20");
		check_requests((int)i,
			       read_all(forms[i], length, (struct trace_options){ BY_NUMBER }),
			       "7:10 8:20");
	}
}

Test(csv, columns_are_found_by_name_or_number)
{
	READS("Object ID,x\n7,1\n", "7", .columns = { "object_id" });
	READS("#key,x\n7,1\n", "7", .columns = { "key" });
	READS("KEY,key\n7,8\n", "8", .columns = { "key" });
	READS("x,Key\n1,7\n", "7", CSV);
	READS("Log\n\nKey\n7\n8\n", "7 8", CSV);
	READS("key;\n7;\n8;\n", "7 8", CSV);
	READS("id,\n7,\n8,\n", "7 8", CSV);
	READS("id\n7\n8\n", "7 8", CSV);
	READS("1,7,x\n", "7", BY_NUMBER, .ignore_size = true);
	READS("1 7\n2 8\n", "7 8", .columns = { "2" }, .delimiter = ' ');
	cr_expect_eq(READ("key\na;1\na;2\n", .columns = { "key" })->count, 2);
	FAILS("a,b\n1,2\n",
	      "line 1: --key-column key matches no column; the columns are 1 'a', 2 'b'", BY_NAME);
	FAILS("key,b\n1,2\n", "--size-column size matches no column", BY_NAME);
	FAILS("Key,KEY,size\n1,2,3\n", "line 1: --key-column key matches several columns", BY_NAME);
	FAILS("a,b\n1,2\n", "--size-column 3 is out of range", BY_NUMBER);
	FAILS("a,b\n1,2\n", "--key-column is needed", CSV);
}

Test(csv, doubt_about_the_layout_names_the_line_and_the_option)
{
	READS("1,7,10\n2,8,20\n", "7:10 8:20", BY_NUMBER);
	cr_expect_eq(READ("a,x\nb,y\na,z\n", .columns = { "1" })->count, 3);
	cr_expect_eq(READ("k1\nk2\nk3\n", CSV)->count, 3);
	cr_expect_eq(READ("url,who\n/a,x\n/b,y\n", .columns = { "1" })->count, 2);
	FAILS("a,x\nb,y\n", "line 1: cannot tell whether 'a' is a heading or a key; pass --header",
	      .columns = { "1" });
	FAILS("a,5\n1,6\n2,7\n", "line 1: cannot tell whether 'a'", .columns = { "1" });
	READS("a,5\n1,6\n2,7\n", "1 2", .columns = { "1" }, .header = HEADER_PRESENT);
	cr_expect_eq(READ("a,x\nb,y\n", .columns = { "1" }, .header = HEADER_ABSENT)->count, 2);
	FAILS("1,5;7;2,5\n2,5;8;3,5\n", "line 1: both ',' and ';' could be the delimiter",
	      .columns = { "2" });
	FAILS("Log\n1,7,10\n2,8,20\n",
	      "line 1: this is unlike the rows below it; pass --skip-lines 1", BY_NUMBER);
	READS("Log\n1,7,10\n2,8,20\n", "7:10 8:20", BY_NUMBER, .skip_lines = 1);
	FAILS("1,7,10\ntime,key,size\n2,8,20\n",
	      "line 1: this looks like a request, above the header", BY_NAME);
}

Test(csv, a_malformed_row_names_its_line)
{
	char *wide = malloc(2 * (size_t)MAX_LINE);

	FAILS("key,size\n7,1\n8", "line 3: truncated: expected 2 fields as on line 1, found 1",
	      BY_NAME);
	FAILS("key,size\n7,1\n8,1,234\n", "line 3: expected 2 fields", BY_NAME);
	FAILS("key,size\n7,1\n,1\n", "line 3: the key is empty", BY_NAME);
	FAILS("key,size\n7,\"1,234\"\n", "line 2: the size '1,234'", BY_NAME);
	FAILS("key,size\n7,1\n\"8,1\n9,1\n", "line 3: a quote is never closed", BY_NAME);
	FAILS("key,size\n\"7\"x,1\n", "line 2: text follows a closing quote", BY_NAME);
	NOTES("key,size\na,1\nTotal,1\n", "line 3: this may be a row of totals", BY_NAME);
	FAILS("```csv\nkey\na\n```\n", "line 4: this is a Markdown fence", CSV);
	FAILS("", "without a request", BY_NAME);
	FAILS("key,size\n", "without a request", BY_NAME);

	memset(wide, ',', MAX_COLUMNS);
	check_error(__LINE__,
		    read_all(wide, MAX_COLUMNS, (struct trace_options){ CSV, .delimiter = ',' }),
		    "line 1: the record has more than the limit of 1024");
	memset(wide, '\n', 2 * (size_t)MAX_LINE);
	wide[0] = '"';
	check_error(__LINE__, read_all(wide, 2 * (size_t)MAX_LINE, (struct trace_options){ CSV }),
		    "line 1: a quote is not closed within the limit");
	free(wide);
}

Test(csv, operations_are_accesses_or_deletes)
{
	READS("op,key,size\nGET,7,10\nset,8,20\nDelete,7,\n", "7:10 8:20 -7",
	      .columns = { "key", "size", "op" });
	FAILS("op,key\nget,7\nfrob,8\n", "line 3: unknown operation 'frob'",
	      .columns = { "key", NULL, "op" });
}
