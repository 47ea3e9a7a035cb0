#include "cli/mpi/agreement.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

char *fingerprint_of(const options *chosen) {
  uint64_t arguments = DES_HASH_START;
  for (char **word = chosen->arguments + 1; *word; word++) arguments = des_hash(arguments, *word, strlen(*word) + 1);
  return text_format("%s %" PRIx64, des_version(), arguments);
}

const char *fingerprint_difference(const char *ours, const char *theirs) {
  static const char *const parts[] = {"another release of desrun", "other options"};
  for (size_t part = 0; part < COUNT_OF(parts) && (*ours || *theirs); ours++, theirs++) {
    if (*ours != *theirs) return parts[part];
    part += *ours == ' ';
  }
  return NULL;
}

/* A digit for the kind, then the name and the hash, each ended by a zero. */
static des_status encode_input(const des_input *input, void *out) {
  fprintf(out, "%d%s%c%s%c", (int)input->kind, input->name, 0, input->hash, 0);
  return DES_OK;
}

char *inputs_encode(const des_model *model, size_t *size) {
  text_builder list;
  des_status status = des_model_inputs(model, encode_input, text_start(&list));
  char *bytes = text_finish(&list);
  *size = list.size;
  return allocated(status == DES_OK ? bytes : NULL);
}

const char *inputs_difference(const des_model *model, const char *list, size_t size) {
  for (const char *entry = list, *hash; entry < list + size; entry = hash + strlen(hash) + 1) {
    des_input_kind kind = (des_input_kind)(*entry - '0');
    const char *name = entry + 1;
    hash = name + strlen(name) + 1;
    des_input here;
    if (des_model_find_input(model, kind, name, &here) != DES_OK || strcmp(here.hash, hash) != 0)
      return kind == DES_INPUT_MODEL ? des_model_path(model) : name;
  }
  return NULL;
}
