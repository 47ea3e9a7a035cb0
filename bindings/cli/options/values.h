/* Readers of options' values. Each fills its field and returns NULL, or returns what the value should have been. */
#ifndef DES_CLI_OPTIONS_VALUES_H
#define DES_CLI_OPTIONS_VALUES_H

typedef const char *value_reader(const char *text, void *field);

value_reader read_flag;                     /* bool */
value_reader read_text, read_optional_text; /* const char *; empty if the value was left out */
value_reader read_repeated, read_names;     /* text_list; the second splits at commas */
value_reader read_count, read_size;         /* uint64_t, above 0 */
value_reader read_positive;                 /* double */
value_reader read_time;                     /* double, 0 or more */
value_reader read_trace_format;             /* trace_format */
value_reader read_format;                   /* output_format */

#endif
