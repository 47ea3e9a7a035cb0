/* A Lua model: its settings, loading, parameters and files. Include <desrun/host.h>, which states the rules. */
#ifndef DESRUN_HOST_MODEL_H
#define DESRUN_HOST_MODEL_H

#include <desrun/engine/events.h>
#include <desrun/experiment/value.h>

#ifdef __cplusplus
extern "C" {
#endif

struct lua_State;
typedef struct des_model des_model;
typedef struct des_instance des_instance;

/* A NULL allocator means malloc. Fails only for lack of memory. */
DES_API des_status des_model_new(const des_allocator *allocator, des_model **model);

/* Takes NULL too. */
DES_API void des_model_free(des_model *model);

/* Why the latest failed call on the model failed. Valid until the next one fails. */
DES_API const char *des_model_message(const des_model *model);
DES_API const des_error *des_model_error(const des_model *model);

/* Settings. Make them before loading; they bind the loading, a plain script, and each replication on its own. */

/* Passing a limit fails with DES_ERROR_LIMIT, which the model cannot catch. 0 means no limit, and is the default
 * for all but events at one time, which starts at DES_DEFAULT_EVENTS_AT_ONE_TIME. */
DES_API void des_model_limit_events(des_model *model, uint64_t events);
DES_API void des_model_limit_events_at_one_time(des_model *model, uint64_t events);
DES_API void des_model_limit_memory(des_model *model, size_t bytes);

/* Wall-clock seconds that the loading, or one instance, may spend inside this library's calls. */
DES_API void des_model_limit_time(des_model *model, double seconds);

/* Wall-clock seconds from the start of loading, after which nothing more of this model runs. */
DES_API void des_model_limit_total_time(des_model *model, double seconds);

/* Looks for a cancel inside Lua code too, not only between events. A time limit does so anyway. It slows Lua. */
DES_API void des_model_watch_handlers(des_model *model, bool watch);

/* No writing of files, commands, C modules, binary chunks or `debug`; reading within the model's folder only. */
DES_API void des_model_sandbox(des_model *model, bool sandbox);

/* Gives Lua a global function. It is a lua_CFunction, with `context` as a light userdata in its first upvalue. */
DES_API des_status des_model_define(des_model *model, const char *name, int (*function)(struct lua_State *L),
                                    void *context);

typedef struct des_output {
  const char *text; /* ends with a zero byte, and may hold others */
  size_t size;
  bool to_stderr;         /* the model wrote to io.stderr, or this is a warning */
  des_instance *instance; /* the replication it came from; NULL if it came from loading or a plain script */
} des_output;
typedef void (*des_output_callback)(const des_output *output, void *context);

/* print, io.write, io.stdout and io.stderr: whole lines, with their line ends. Only a state's last text, or a
 * piece of a line longer than a megabyte, may lack one. Without a callback the text is dropped. */
DES_API void des_model_on_print(des_model *model, des_output_callback print, void *context);

/* The engine's warnings and Lua's `warn`, one a call, with no line end. */
DES_API void des_model_on_warning(des_model *model, des_output_callback warn, void *context);

/* Each failure of the loading or of an instance, just before its call returns. */
typedef void (*des_error_callback)(const des_error *error, void *context);
DES_API void des_model_on_error(des_model *model, des_error_callback report, void *context);

typedef struct des_trace {
  des_event event;
  const des_value *arguments;
  size_t argument_count;
  des_sim *sim;
  des_instance *instance; /* NULL in a plain script */
  bool is_first;          /* of those traced in this replication or plain script */
} des_trace;

/* Each event, just before it runs. Any status but DES_OK ends the run with that status. */
typedef des_status (*des_trace_callback)(const des_trace *trace, void *context);
DES_API void des_model_on_trace(des_model *model, des_trace_callback trace, void *context);

/* Traces only the events from one time to another, both included. */
DES_API void des_model_limit_trace(des_model *model, double from, double to);

/* About every thousand events of any simulation, a plain script's too. `instance` is NULL in a plain script. */
typedef des_status (*des_poll_callback)(des_sim *sim, des_instance *instance, void *context);
DES_API void des_model_on_poll(des_model *model, des_poll_callback poll, void *context);

/* Makes the loading and every instance, now and later, fail with DES_ERROR_CANCELLED. Any thread may call it at any
 * time, and so may a signal handler. */
DES_API void des_model_cancel(des_model *model);

/* Loading runs the text once, and may be tried once per model. A file that cannot be opened is DES_ERROR_FILE; one
 * that is empty or not Lua text is DES_ERROR_MODEL. */
DES_API des_status des_model_load_file(des_model *model, const char *path);

/* `name` stands for the path: it appears in messages, and its folder is the model's. */
DES_API des_status des_model_load_text(des_model *model, const char *name, const char *text, size_t size);

/* Whether the text returned no model. It was then a plain script, which has now run, and has no instances. */
DES_API bool des_model_is_script(const des_model *model);

/* What a plain script passed to os.exit; 0 if it did not call it. */
DES_API int des_model_exit_status(const des_model *model);

/* What a loaded model declares, with the defaults filled in. Without a name of its own it has its file's. */
DES_API const char *des_model_name(const des_model *model);
DES_API const char *des_model_path(const des_model *model);
DES_API double des_model_duration(const des_model *model); /* INFINITY if it has none */
DES_API double des_model_warmup(const des_model *model);
DES_API bool des_model_has_auto_warmup(const des_model *model); /* experiments then choose one; instances take 0 */
DES_API uint64_t des_model_replications(const des_model *model);
DES_API uint64_t des_model_seed(const des_model *model);
DES_API bool des_model_has_theory(const des_model *model);

/* The parameters, sorted by name, with their present values. Valid until one is set. */
DES_API const des_param *des_model_params(const des_model *model, size_t *count);

/* Sets a parameter of a loaded model, for the instances and experiments made from now on; call it while none runs. The
 * name must be the model's and the type that of its default, except that numbers mix: where the default is a float the
 * value becomes one, and where it is an integer a whole value becomes one. Of DES_TYPE_OTHER only a list of
 * numbers can be set, by a string such as "[4,6,8]" with as many as the default has. */
DES_API des_status des_model_set_param(des_model *model, const char *name, des_value value);

/* Reads text, as from a command line, as a value that the parameter can take. A string points into `text`. */
DES_API des_status des_model_parse_param(des_model *model, const char *name, const char *text, des_value *value);

typedef enum des_input_kind {
  DES_INPUT_MODEL = 0,
  DES_INPUT_MODULE, /* require */
  DES_INPUT_DATA,   /* des.data.read */
  DES_INPUT_OTHER   /* dofile, loadfile, io.open, io.lines, io.input */
} des_input_kind;

/* A file that is missing, unreadable or a pipe opened with `io` has an empty hash. One that replications opened with
 * `io` and found in two versions has the hash "changed". */
typedef struct des_input {
  des_input_kind kind;
  const char *name; /* as the model asked for it; empty for the model itself */
  const char *path; /* where it was found; empty if it was not */
  char hash[65];    /* SHA-256 of its bytes in hexadecimal */
} des_input;
typedef des_status (*des_input_visitor)(const des_input *input, void *context);

/* Visits the files that the loading and the instances have asked for so far, sorted by kind and name. */
DES_API des_status des_model_inputs(const des_model *model, des_input_visitor visit, void *context);

/* The file that the model gets if it asks for this name, which joins the list. Use it to check a list kept from an
 * earlier run before any replication has read anything. A file that is not found is no failure. */
DES_API des_status des_model_find_input(const des_model *model, des_input_kind kind, const char *name,
                                        des_input *input);

#ifdef __cplusplus
}
#endif
#endif
