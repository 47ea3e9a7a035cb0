/* Advice for a table that takes no options, such as one of scenarios: the way out is to edit the file. */
#include <stdio.h>

#include "tables/parser.h"

/* Each message's advice, by how it starts, and what to say in its place. */
static const struct {
  const char *start, *instead;
} remedies[] = {
    {"; give first_row = ", "; delete this row if it holds units or notes, or those above if it holds the names"},
    {"; give header = false", "; put a row of names above it"},
    {"; give totals = ", "; delete it, or give it another label if it is a scenario"},
    {"; give short_rows = ", "; give it all its separators, or delete it if it is a note"},
    {"; give comment = ", "; delete it"},
    {"; give sheet = ", "; name the one to run \"scenarios\", or hide the others"},
    {" with decimal = ", ", unless it has a mark between thousands; write such a number as 1.2340 or 1234"},
    {", or give header", ""},
    {", or give the column the type", ""},
    {"; to read the column as text", "; use one currency"},
    {", or name its encoding", ""},
    {", or give its true encoding", ""},
};

void des_advise_editing(char *message, size_t message_size) {
  for (size_t i = 0; i < DES_COUNT(remedies); i++) {
    char *advice = strstr(message, remedies[i].start);
    if (!advice) continue;
    snprintf(advice, message_size - (size_t)(advice - message), "%s", remedies[i].instead);
    return;
  }
}
