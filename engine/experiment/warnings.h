/* A scenario's warnings. A zeroed list is empty. */
#ifndef DES_EXPERIMENT_WARNINGS_H
#define DES_EXPERIMENT_WARNINGS_H

#include <desrun/experiment/summary.h>

/* Different ones from a scenario's simulations; more are dropped, with a word to say so. */
#define DES_MOST_WARNINGS 50

typedef struct des_kept_warning {
  const char *kind;
  char *text;
  bool early;
  bool is_asked_for; /* it is about a result that the user asked to see */
  /* For one that came from simulations: */
  uint64_t key, replications, first_replication;
} des_kept_warning;

typedef struct des_warnings {
  des_kept_warning *items;
  size_t count, capacity;
} des_warnings;

/* The same for texts that differ only in times and counts, as one warning does from replication to replication. */
uint64_t des_warning_key(const char *text);

des_status des_warnings_add(des_warnings *list, const des_allocator *allocator, const char *kind, const char *format,
                            ...) DES_PRINTF(4, 5);

/* Adds a simulation's warning, or counts it again. `replication` is 0 for a probe. */
des_status des_warnings_merge(des_warnings *list, const des_allocator *allocator, const char *text,
                              uint64_t replication);

/* Adds a copy, which says in how many of the `replications` it came up. */
des_status des_warnings_copy(des_warnings *list, const des_allocator *allocator, const des_kept_warning *warning,
                             uint64_t replications);
void des_warnings_free(des_warnings *list, const des_allocator *allocator);

/* Names for a sentence: "a", "a and b", "a, b, c and 4 more". Start with a zeroed one. */
typedef struct des_name_list {
  const char *names[3];
  size_t count, asked_for; /* those that the user asked for come first */
  char text[400];
} des_name_list;
/* Adds a warning about these results. */
#define des_warn_about(warnings, allocator, names, ...)                                                                \
  des_warnings_mark(warnings, names, des_warnings_add(warnings, allocator, __VA_ARGS__))
des_status des_warnings_mark(des_warnings *list, const des_name_list *names, des_status added);
/* Of those from `first` on, puts the ones about results that were asked for before the rest. */
void des_warnings_lead_with_asked(des_warnings *list, size_t first);

void des_name_list_add(des_name_list *list, const char *name, bool is_asked_for);
const char *des_name_list_text(des_name_list *list);

#endif
