/* What a host lends to the module in a state that it made. In any other state the module does without. */
#ifndef DES_LUA_CORE_ENVIRONMENT_H
#define DES_LUA_CORE_ENVIRONMENT_H

#include "lua/core/object.h"

/* Makes something immutable from a file's bytes; NULL with a message on failure. It has no Lua state to raise in. */
typedef struct des_lua_parser {
  const char *key; /* tells parsers, and their options, apart */
  size_t max_file_size;
  void *(*parse)(const struct des_lua_parser *parser, const des_allocator *allocator, const char *bytes, size_t size,
                 char *message, size_t message_size);
  void (*free)(const des_allocator *allocator, void *parsed);
  const void *options;
} des_lua_parser;

/* A set of data, and the moments of the distribution that was made of its resample. */
typedef struct des_lua_input {
  const char *stream;
  uint64_t key;
  double size, mean, sd;
} des_lua_input;

typedef struct des_lua_resampler {
  uint64_t number;
  void (*note)(void *context, const des_lua_input *input);
  void *context;
} des_lua_resampler;

typedef struct des_lua_environment {
  void *context;
  /* Finds the file (in the working folder, then beside the model; within the sandbox) and parses it once for all
   * states and threads. The result outlives the state. NULL with a message on failure. */
  const void *(*parse_file)(void *context, const char *path, const des_lua_parser *parser, char *message,
                            size_t message_size);
  /* Sees each new simulation, to give it limits, a poll, a trace and somewhere to warn. */
  void (*adopt_sim)(void *context, des_sim *sim);
  /* Hears that a call failed with DES_ERROR_LIMIT, before the model can catch the error. May be NULL. */
  void (*limit_hit)(void *context, const char *message);
  /* Sees the frames of `thread` while an error's traceback is taken from them. May be NULL. */
  void (*see_failure)(lua_State *L, lua_State *thread);
  /* The model's unit of time, from when its file has run: until then, a loading state cannot know it. */
  const struct des_unit *unit;
  /* Set in a run on resampled data. */
  const des_lua_resampler *resampler;
  /* The engine's memory. Left empty, it is the state's own allocator. */
  des_allocator allocator;
} des_lua_environment;

/* The struct must outlive the state. */
void des_lua_set_environment(lua_State *L, const des_lua_environment *environment);

/* NULL in a state that no host made. */
const des_lua_environment *des_lua_get_environment(lua_State *L);

#endif
