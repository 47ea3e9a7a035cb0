/* Parameters that are lists of numbers. Such a value is a DES_TYPE_OTHER whose text is the list, as "[4,6,8.5]", so it
 * is compared, stored and sent like any other. A float always has a point or an exponent. */
#ifndef DES_EXPERIMENT_LISTS_H
#define DES_EXPERIMENT_LISTS_H

#include <desrun/experiment/value.h>

#include "experiment/bytes.h"

/* A longer list is data, and cannot be set. */
enum { DES_LONGEST_LIST = 10000 };

static inline bool des_is_list(des_value value) {
  return value.type == DES_TYPE_OTHER && value.string && value.string[0] == '[';
}
static inline des_value des_list_value(const char *text) { return (des_value){.type = DES_TYPE_OTHER, .string = text}; }

/* Start with `*rest` at the text. False at its end, where `*rest` is the closing bracket, or at what is no number. */
bool des_list_next(const char **rest, des_value *element);
/* 0 unless the text is a whole list. */
size_t des_list_length(const char *text);

/* Writes a list's text, an element at a time. It ends with a zero once it is closed. */
void des_list_append(des_writer *text, des_value element);
void des_list_close(des_writer *text);

#endif
