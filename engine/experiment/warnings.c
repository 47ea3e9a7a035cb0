#include "experiment/warnings.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/names.h"
#include "core/text.h"

/* A number counts if it is in quotes or part of a word, as in "desk 2", desk2 and model.lua:12. */
uint64_t des_warning_key(const char *text) {
  uint64_t key = DES_HASH_START;
  bool quoted = false;
  for (const char *at = text; *at; at++) {
    key = des_hash(key, at, 1);
    quoted ^= *at == '"';
    if (!quoted && *at == ' ' && at[1] >= '0' && at[1] <= '9') at += strspn(at + 1, "0123456789.e+-");
  }
  return key;
}

des_status des_warnings_add(des_warnings *list, const des_allocator *allocator, const char *kind, const char *format,
                            ...) {
  if (!des_reserve(allocator, &list->items, &list->capacity, list->count + 1, sizeof *list->items))
    return DES_ERROR_MEMORY;
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = length < 0 ? NULL : des_allocate(allocator, (size_t)length + 1, 1);
  if (!text) return DES_ERROR_MEMORY;
  va_start(arguments, format);
  vsnprintf(text, (size_t)length + 1, format, arguments);
  va_end(arguments);
  list->items[list->count++] = (des_kept_warning){.kind = kind, .text = text};
  return DES_OK;
}

des_status des_warnings_merge(des_warnings *list, const des_allocator *allocator, const char *text,
                              uint64_t replication) {
  uint64_t key = des_warning_key(text);
  for (des_kept_warning *warning = list->items; list->count && warning < list->items + list->count; warning++)
    if (warning->key == key) {
      warning->replications += !warning->early && replication;
      return DES_OK;
    }
  if (list->count > DES_MOST_WARNINGS) return DES_OK;
  if (list->count == DES_MOST_WARNINGS) return des_warnings_add(list, allocator, "model", "more warnings are left out");
  DES_TRY(des_warnings_add(list, allocator, "model", "%s", text));
  des_kept_warning *added = &list->items[list->count - 1];
  added->key = key;
  added->replications = replication != 0;
  added->first_replication = replication;
  return DES_OK;
}

des_status des_warnings_copy(des_warnings *list, const des_allocator *allocator, const des_kept_warning *warning,
                             uint64_t replications) {
  char where[128] = "";
  if (warning->replications && replications > 1)
    des_append(where, sizeof where, " (in %" PRIu64 " of %" PRIu64 " replications, first in number %" PRIu64 ")",
               warning->replications, replications, warning->first_replication);
  DES_TRY(des_warnings_add(list, allocator, warning->kind, "%s%s", warning->text, where));
  list->items[list->count - 1].early = warning->early;
  return DES_OK;
}

void des_warnings_free(des_warnings *list, const des_allocator *allocator) {
  for (size_t i = 0; i < list->count; i++) des_free(allocator, list->items[i].text);
  des_free(allocator, list->items);
}

des_status des_warnings_mark(des_warnings *list, const des_name_list *names, des_status added) {
  if (added == DES_OK) list->items[list->count - 1].is_asked_for = names->asked_for > 0;
  return added;
}

void des_warnings_lead_with_asked(des_warnings *list, size_t first) {
  for (size_t i = first; i < list->count; i++) {
    des_kept_warning warning = list->items[i];
    if (!warning.is_asked_for) continue;
    memmove(list->items + first + 1, list->items + first, (i - first) * sizeof warning);
    list->items[first++] = warning;
  }
}

void des_name_list_add(des_name_list *list, const char *name, bool is_asked_for) {
  size_t place = is_asked_for ? list->asked_for++ : list->count, room = DES_COUNT(list->names);
  list->count++;
  if (place >= room) return;
  memmove(list->names + place + 1, list->names + place, (room - 1 - place) * sizeof name);
  list->names[place] = name;
}

const char *des_name_list_text(des_name_list *list) {
  size_t shown = list->count < DES_COUNT(list->names) ? list->count : DES_COUNT(list->names);
  list->text[0] = '\0';
  for (size_t i = 0; i < shown; i++) {
    const char *joint = i + 1 == list->count ? " and " : ", ";
    des_append(list->text, sizeof list->text, "%s%.120s", i ? joint : "", list->names[i]);
  }
  if (list->count > shown) des_append(list->text, sizeof list->text, " and %zu more", list->count - shown);
  return list->text;
}
