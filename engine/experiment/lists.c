#include "experiment/lists.h"

#include <math.h>
#include <string.h>

#include "experiment/params.h"

bool des_list_next(const char **rest, des_value *element) {
  if (**rest != '[' && **rest != ',') return false;
  const char *start = *rest + 1 + strspn(*rest + 1, " \t");
  size_t length = strcspn(start, ",] \t");
  char number[64] = "";
  if (length >= sizeof number) return false;
  *element = des_read_value(memcpy(number, start, length), DES_TYPE_NUMBER);
  if (!des_is_numeric(element->type) || isnan(element->number)) return false;
  *rest = start + length + strspn(start + length, " \t");
  return true;
}

size_t des_list_length(const char *text) {
  size_t length = 0;
  if (*text != '[') return 0;
  for (des_value element; des_list_next(&text, &element);) length++;
  return strcmp(text, "]") == 0 ? length : 0;
}

void des_list_append(des_writer *text, des_value element) {
  des_label label = des_value_label(element);
  des_write_bytes(text, text->size ? "," : "[", 1);
  des_write_bytes(text, label.text, strlen(label.text));
  if (element.type == DES_TYPE_NUMBER && !label.text[strspn(label.text, "-0123456789")]) des_write_bytes(text, ".0", 2);
}

void des_list_close(des_writer *text) { des_write_text(text, "]"); }
