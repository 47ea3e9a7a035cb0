/* The files that a model reads: each found, read, hashed, and compiled or parsed once for all states and threads. */
#ifndef DES_HOST_MODEL_INPUTS_H
#define DES_HOST_MODEL_INPUTS_H

#include "host/instance/state.h"

/* A request, and why it failed: DES_ERROR_FILE if the file cannot be had, DES_ERROR_MODEL if its content is wrong,
 * DES_ERROR_MEMORY or DES_ERROR_LIMIT for lack of memory. */
typedef struct des_reading {
  const des_model *model;
  des_input_kind kind;
  /* A module's is its file's path: from the model's folder, unless it starts with "/" or "./". */
  const char *name;
  bool fresh; /* read it again, as a plain script may have written to it since */
  bool is_missing;
  char message[2 * DES_MESSAGE_SIZE];
} des_reading;

/* Lua's bytecode, and the file it came from. It lasts until the file is read afresh. */
typedef struct des_chunk {
  const char *path, *bytes;
  size_t size;
} des_chunk;

des_inputs *des_inputs_new(const des_model *model);
void des_inputs_free(const des_model *model);

/* What des.once has worked out from them. */
struct des_once_store *des_inputs_once(const des_model *model);

/* Stands in for the model's file. */
des_status des_inputs_give_text(des_reading *reading, const char *text, size_t size);

des_status des_inputs_compile(des_reading *reading, des_chunk *chunk);
des_status des_inputs_parse(des_reading *reading, const des_lua_parser *parser, const void **parsed);

/* Lists and hashes a file that the model reads by itself. One that is missing is no failure. */
des_status des_inputs_note(des_reading *reading);

/* compile.c. On success `*bytecode` is to be released with des_free. */
des_status des_compile(const des_allocator *allocator, des_reading *reading, const char *path, const char *text,
                       size_t size, char **bytecode, size_t *bytecode_size);

#endif
