#include "host/model/inputs.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/model/sha256.h"
#include "host/once/store.h"
#include "tables/file.h"

enum { MAX_SOURCE_SIZE = 1 << 30 };

typedef struct parsed_form {
  struct parsed_form *next;
  void *data;
  void (*free)(const des_allocator *allocator, void *data);
  bool is_stale; /* the file has changed since, but Lua may still point here */
  char key[];
} parsed_form;

typedef struct entry {
  des_input input;
  char *path, *trouble; /* where it is; why it cannot be read */
  bool is_missing, is_noted;
  struct stat noted;
  des_file content;
  char *bytecode;
  size_t bytecode_size;
  parsed_form *forms;
  char key[]; /* a digit for the kind, then the name */
} entry;

struct des_inputs {
  pthread_mutex_t lock;
  des_budget budget;
  des_allocator allocator;
  des_names by_key;
  entry **entries;
  size_t count, capacity;
  des_once_store once;
};

des_inputs *des_inputs_new(const des_model *model) {
  des_inputs *inputs = des_allocate(&model->allocator, 1, sizeof *inputs);
  if (!inputs) return NULL;
  pthread_mutex_init(&inputs->lock, NULL);
  inputs->budget = des_budget_of(&model->allocator, model->settings.max_memory);
  inputs->allocator = des_budget_allocator(&inputs->budget);
  des_once_store_init(&inputs->once, inputs->budget);
  return inputs;
}

des_once_store *des_inputs_once(const des_model *model) { return &model->inputs->once; }

void des_inputs_free(const des_model *model) {
  des_inputs *inputs = model->inputs;
  if (!inputs) return;
  const des_allocator *allocator = &inputs->allocator;
  for (size_t i = 0; i < inputs->count; i++) {
    entry *file = inputs->entries[i];
    for (parsed_form *form = file->forms, *next; form; form = next) {
      next = form->next;
      form->free(allocator, form->data);
      des_free(allocator, form);
    }
    void *blocks[] = {file->path, file->trouble, file->content.bytes, file->bytecode, file};
    for (size_t j = 0; j < DES_COUNT(blocks); j++) des_free(allocator, blocks[j]);
  }
  des_free(allocator, inputs->entries);
  des_names_free(allocator, &inputs->by_key);
  des_once_store_free(&inputs->once);
  pthread_mutex_destroy(&inputs->lock);
  des_free(&model->allocator, inputs);
}

static des_status fail(des_reading *reading, des_status status, const char *cause) {
  snprintf(reading->message, sizeof reading->message, "%s", cause);
  return status;
}

/* Takes the lock, which `finish` gives back. */
static des_status begin(des_reading *reading, entry **found) {
  des_inputs *inputs = reading->model->inputs;
  pthread_mutex_lock(&inputs->lock);
  inputs->budget.refusal = DES_OK;
  reading->is_missing = false;
  char key[PATH_MAX];
  size_t size = (size_t)snprintf(key, sizeof key, "%d%s", (int)reading->kind, reading->name) + 1;
  if (size > sizeof key) return fail(reading, DES_ERROR_FILE, "the path is too long");
  if ((*found = des_names_find(&inputs->by_key, key))) return DES_OK;

  const des_allocator *allocator = &inputs->allocator;
  if (!des_reserve(allocator, &inputs->entries, &inputs->capacity, inputs->count + 1, sizeof(entry *)))
    return DES_ERROR_MEMORY;
  entry *file = des_allocate(allocator, 1, sizeof *file + size);
  if (!file) return DES_ERROR_MEMORY;
  memcpy(file->key, key, size);
  if (!des_names_add(allocator, &inputs->by_key, file->key, file)) {
    des_free(allocator, file);
    return DES_ERROR_MEMORY;
  }
  file->input = (des_input){.kind = reading->kind, .name = file->key + 1, .path = ""};
  *found = inputs->entries[inputs->count++] = file;
  return DES_OK;
}

static des_status finish(des_reading *reading, des_status status) {
  des_inputs *inputs = reading->model->inputs;
  if (status != DES_OK && inputs->budget.refusal) status = inputs->budget.refusal;
  pthread_mutex_unlock(&inputs->lock);
  if (status == DES_ERROR_LIMIT) return fail(reading, status, "the model's files need more than the memory limit");
  return status == DES_ERROR_MEMORY ? fail(reading, status, DES_NO_MEMORY) : status;
}

static bool is_beside_model(des_input_kind kind, const char *name) {
  return kind == DES_INPUT_MODULE && name[0] != '/' && strncmp(name, "./", 2) != 0;
}

static des_status find_path(des_reading *reading, char path[PATH_MAX]) {
  const des_model *model = reading->model;
  const char *name = reading->kind == DES_INPUT_MODEL ? model->path : reading->name;
  bool is_data = reading->kind == DES_INPUT_DATA;
  if (is_data && des_sandbox_allows(model, name)) {
    if (!des_find_file(name, model->path, path, PATH_MAX, reading->message, sizeof reading->message))
      return DES_ERROR_FILE;
  } else {
    bool beside = is_data ? name[0] != '/' : is_beside_model(reading->kind, name);
    if (snprintf(path, PATH_MAX, "%.*s%s", beside ? des_folder_length(model->path) : 0, model->path, name) >= PATH_MAX)
      return fail(reading, DES_ERROR_FILE, "the path is too long");
  }
  bool chosen_by_host = reading->kind == DES_INPUT_MODEL && !model->parent;
  if (!chosen_by_host && !des_sandbox_allows(model, path)) return fail(reading, DES_ERROR_FILE, DES_OUTSIDE_SANDBOX);
  if (access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
    return fail(reading, DES_ERROR_FILE, "no such file");
  return DES_OK;
}

/* A model that Lua code loaded hands its parent the files that it found. Where it looked in vain matters as much. */
static des_status tell_parent_of_misses(const des_reading *reading) {
  const des_model *model = reading->model;
  const char *name = reading->kind == DES_INPUT_MODEL ? model->path : reading->name;
  bool is_data = reading->kind == DES_INPUT_DATA, is_beside = is_beside_model(reading->kind, name);
  des_input noted;
  if (!is_beside) {
    if (access(name, F_OK) == 0) return DES_OK;
    DES_TRY(des_model_find_input(model->parent->model, DES_INPUT_OTHER, name, &noted));
  }
  if (!is_beside && !(is_data && name[0] != '/')) return DES_OK;
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%.*s%s", des_folder_length(model->path), model->path, name) >= PATH_MAX ||
      access(path, F_OK) == 0)
    return DES_OK;
  return des_model_find_input(model->parent->model, DES_INPUT_OTHER, path, &noted);
}

static des_status locate(des_reading *reading, char path[PATH_MAX]) {
  if (reading->model->parent) DES_TRY(tell_parent_of_misses(reading));
  return find_path(reading, path);
}

/* Visitors may hold a path without the lock, so once replications run, a path that is set stays. */
static des_status set_path(des_reading *reading, entry *file, const char *path) {
  if (file->path && (!reading->fresh || strcmp(file->path, path) == 0)) return DES_OK;
  const des_allocator *allocator = &reading->model->inputs->allocator;
  char *copy = des_duplicate_text(allocator, path);
  if (!copy) return DES_ERROR_MEMORY;
  des_free(allocator, file->path);
  file->input.path = file->path = copy;
  return DES_OK;
}

/* Takes over `content`. What was made from other bytes is dropped. */
static void set_content(const des_allocator *allocator, entry *file, des_file content) {
  char digest[sizeof file->input.hash] = "";
  if (content.bytes) {
    des_sha256 hash = des_sha256_start();
    des_sha256_add(&hash, content.bytes, content.size);
    des_sha256_finish(&hash, digest);
  }
  if (strcmp(digest, file->input.hash) != 0) {
    des_free(allocator, file->bytecode);
    file->bytecode = NULL;
    for (parsed_form *form = file->forms; form; form = form->next) form->is_stale = true;
  }
  des_free(allocator, file->content.bytes);
  file->content = content;
  memcpy(file->input.hash, digest, sizeof digest);
}

/* A failure is remembered too: a file that appears during a run must not split the replications in two kinds. */
static des_status read_content(des_reading *reading, entry *file, size_t max_size) {
  const des_allocator *allocator = &reading->model->inputs->allocator;
  if (reading->fresh || (!file->content.bytes && !file->trouble)) {
    char path[PATH_MAX];
    des_file content = {0};
    des_status status = locate(reading, path);
    bool is_missing = status != DES_OK;
    if (status == DES_OK) status = set_path(reading, file, path);
    if (status == DES_OK)
      status = des_read_file(allocator, path, max_size, &content, reading->message, sizeof reading->message);
    char *trouble = status == DES_ERROR_FILE ? des_duplicate_text(allocator, reading->message) : NULL;
    if (status != DES_OK && !trouble) return DES_ERROR_MEMORY;
    des_free(allocator, file->trouble);
    file->trouble = trouble;
    file->is_missing = is_missing;
    set_content(allocator, file, content);
  }
  reading->is_missing = file->is_missing;
  return file->trouble ? fail(reading, DES_ERROR_FILE, file->trouble) : DES_OK;
}

des_status des_inputs_give_text(des_reading *reading, const char *text, size_t size) {
  const des_allocator *allocator = &reading->model->inputs->allocator;
  entry *file = NULL;
  des_status status = begin(reading, &file);
  if (status == DES_OK) status = set_path(reading, file, reading->model->path);
  if (status != DES_OK) return finish(reading, status);
  des_file content = {des_allocate(allocator, size + 1, 1), size};
  if (!content.bytes) return finish(reading, DES_ERROR_MEMORY);
  if (size) memcpy(content.bytes, text, size);
  set_content(allocator, file, content);
  return finish(reading, DES_OK);
}

des_status des_inputs_compile(des_reading *reading, des_chunk *chunk) {
  entry *file = NULL;
  des_status status = begin(reading, &file);
  if (status == DES_OK) status = read_content(reading, file, MAX_SOURCE_SIZE);
  if (status == DES_OK && !file->bytecode)
    status = des_compile(&reading->model->inputs->allocator, reading, file->path, file->content.bytes,
                         file->content.size, &file->bytecode, &file->bytecode_size);
  if (status == DES_OK) *chunk = (des_chunk){file->path, file->bytecode, file->bytecode_size};
  return finish(reading, status);
}

static des_status parse(des_reading *reading, entry *file, const des_lua_parser *parser, const void **parsed) {
  const des_allocator *allocator = &reading->model->inputs->allocator;
  parsed_form *form = file->forms;
  while (form && (form->is_stale || strcmp(form->key, parser->key) != 0)) form = form->next;
  if (!form) {
    size_t key_size = strlen(parser->key) + 1;
    if (!(form = des_allocate(allocator, 1, sizeof *form + key_size))) return DES_ERROR_MEMORY;
    form->data = parser->parse(parser, allocator, file->content.bytes, file->content.size, reading->message,
                               sizeof reading->message);
    if (!form->data) {
      des_free(allocator, form);
      return DES_ERROR_MODEL;
    }
    memcpy(form->key, parser->key, key_size);
    form->free = parser->free;
    form->next = file->forms;
    file->forms = form;
  }
  *parsed = form->data;
  return DES_OK;
}

des_status des_inputs_parse(des_reading *reading, const des_lua_parser *parser, const void **parsed) {
  entry *file = NULL;
  des_status status = begin(reading, &file);
  if (status == DES_OK) status = read_content(reading, file, parser->max_file_size);
  if (status == DES_OK) status = parse(reading, file, parser, parsed);
  return finish(reading, status);
}

/* Reading a pipe or a device would take from the model what it is about to read, so those get no hash. */
static void hash_file(const char *path, const struct stat *about, char digest[65]) {
  digest[0] = '\0';
  FILE *stream = S_ISREG(about->st_mode) ? fopen(path, "rbe") : NULL;
  if (!stream) return;
  des_sha256 hash = des_sha256_start();
  char block[4096];
  for (size_t got; (got = fread(block, 1, sizeof block, stream));) des_sha256_add(&hash, block, got);
  if (!ferror(stream)) des_sha256_finish(&hash, digest);
  fclose(stream);
}

static bool looks_the_same(const struct stat *a, const struct stat *b) {
  return a->st_ino == b->st_ino && a->st_size == b->st_size && a->st_ctim.tv_sec == b->st_ctim.tv_sec &&
         a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

static des_status note(des_reading *reading, entry *file) {
  char path[PATH_MAX], digest[sizeof file->input.hash] = "";
  struct stat about = {0};
  if (locate(reading, path) == DES_OK && stat(path, &about) == 0) {
    if (file->is_noted && looks_the_same(&file->noted, &about)) return DES_OK;
    DES_TRY(set_path(reading, file, path));
    hash_file(path, &about, digest);
  }
  /* Results that came from two versions of a file must match neither. */
  bool was_seen = file->is_noted || file->content.bytes || file->trouble;
  if (was_seen && !reading->fresh && strcmp(digest, file->input.hash) != 0) snprintf(digest, sizeof digest, "changed");
  memcpy(file->input.hash, digest, sizeof digest);
  file->is_noted = true;
  file->noted = about;
  return DES_OK;
}

des_status des_inputs_note(des_reading *reading) {
  entry *file = NULL;
  des_status status = begin(reading, &file);
  if (status == DES_OK) status = note(reading, file);
  return finish(reading, status == DES_ERROR_FILE ? DES_OK : status);
}

des_status des_model_find_input(const des_model *model, des_input_kind kind, const char *name, des_input *input) {
  if (!model->inputs) return DES_ERROR_STATE;
  if (!name || (unsigned)kind > DES_INPUT_OTHER) return DES_ERROR_ARGUMENT;
  des_reading reading = {.model = model, .kind = kind, .name = kind == DES_INPUT_MODEL ? "" : name};
  entry *file = NULL;
  des_status status = begin(&reading, &file);
  if (status != DES_OK) return finish(&reading, status);
  if (kind != DES_INPUT_OTHER)
    status = read_content(&reading, file, MAX_SOURCE_SIZE);
  else if (!file->content.bytes)
    status = note(&reading, file);
  *input = file->input;
  return finish(&reading, status == DES_ERROR_FILE ? DES_OK : status);
}

static int by_kind_and_name(const void *a, const void *b) {
  const des_input *first = a, *second = b;
  return first->kind == second->kind ? strcmp(first->name, second->name) : first->kind < second->kind ? -1 : 1;
}

des_status des_model_inputs(const des_model *model, des_input_visitor visit, void *context) {
  des_inputs *inputs = model->inputs;
  if (!inputs) return DES_OK;
  pthread_mutex_lock(&inputs->lock);
  des_input *list = des_allocate(&model->allocator, inputs->count + 1, sizeof *list);
  size_t count = 0;
  for (; list && count < inputs->count; count++) list[count] = inputs->entries[count]->input;
  pthread_mutex_unlock(&inputs->lock);
  if (!list) return DES_ERROR_MEMORY;
  qsort(list, count, sizeof *list, by_kind_and_name);
  des_status status = DES_OK;
  for (size_t i = 0; status == DES_OK && i < count; i++) status = visit(&list[i], context);
  des_free(&model->allocator, list);
  return status;
}
