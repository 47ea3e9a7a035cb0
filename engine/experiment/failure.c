/* Errors that own their parts, in one block. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "experiment/failure.h"

/* Writes strings one after another. With no `start` it only measures them. */
typedef struct packer {
  char *start;
  size_t size;
} packer;

static void put(packer *out, const char *text, size_t size) {
  if (out->start) memcpy(out->start + out->size, text, size);
  out->size += size;
}

static const char *next_string(const packer *out) { return out->start ? out->start + out->size : NULL; }

static const char *pack(packer *out, const char *text) {
  const char *packed = next_string(out);
  put(out, text ? text : "", text ? strlen(text) + 1 : 1);
  return packed;
}

static void put_lines(packer *out, const char *lines, const char *opening) {
  while (lines && *(lines += strspn(lines, "\n\t "))) {
    size_t length = strcspn(lines, "\n");
    put(out, opening, strlen(opening));
    put(out, lines, length);
    lines += length;
  }
}

static des_error pack_error(packer *out, const des_error *error) {
  des_error packed = *error;
  des_param *params = (des_param *)(void *)out->start;
  out->size = error->param_count * sizeof *params;
  for (size_t i = 0; i < error->param_count; i++) {
    des_param param = error->params[i];
    param.name = pack(out, param.name);
    if (param.value.type == DES_TYPE_STRING || param.value.type == DES_TYPE_OTHER)
      param.value.string = pack(out, param.value.string);
    if (params) params[i] = param;
  }
  packed.params = params;
  packed.cause = pack(out, error->cause);
  packed.when = pack(out, error->when);
  packed.traceback = pack(out, error->traceback);
  packed.message = next_string(out);
  if (error->cause) put(out, error->cause, strlen(error->cause));
  put_lines(out, error->when, "\n  ");
  put_lines(out, error->traceback, "\n    ");
  put(out, "", 1);
  return packed;
}

des_status des_failure_copy(des_failure *failure, const des_allocator *allocator, const des_error *error) {
  packer out = {0};
  pack_error(&out, error);
  out = (packer){.start = des_allocate(allocator, out.size, 1)};
  des_error copy = {.status = error->status, .replication = error->replication, .seed = error->seed};
  if (out.start) {
    copy = pack_error(&out, error);
  } else {
    if (error->cause != failure->brief)
      snprintf(failure->brief, sizeof failure->brief, "%s", error->cause ? error->cause : "");
    copy.message = copy.cause = failure->brief;
    copy.when = copy.traceback = "";
  }
  des_free(allocator, failure->storage);
  failure->storage = out.start;
  failure->error = copy;
  return copy.status;
}

des_status des_failure_set(des_failure *failure, const des_allocator *allocator, des_status status, const char *format,
                           ...) {
  char cause[4 * DES_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  return des_failure_copy(failure, allocator, &(des_error){.status = status, .cause = cause});
}

void des_failure_free(des_failure *failure, const des_allocator *allocator) {
  des_free(allocator, failure->storage);
  failure->storage = NULL;
  failure->error = (des_error){0};
}

const des_error *des_failure_error(const des_failure *failure) {
  static const des_error none = {.message = "", .cause = "", .when = "", .traceback = ""};
  return failure->error.message ? &failure->error : &none;
}
