/* Parameters and errors, as models and experiments share them. This folder is part of libdesrun, not of
 * libdesrun-engine: include <desrun/host.h>, which states the rules. */
#ifndef DESRUN_EXPERIMENT_VALUE_H
#define DESRUN_EXPERIMENT_VALUE_H

#include <desrun/engine/sim.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum des_type {
  DES_TYPE_NIL = 0,
  DES_TYPE_NUMBER,
  DES_TYPE_INTEGER,
  DES_TYPE_STRING,
  DES_TYPE_BOOLEAN,
  DES_TYPE_OTHER /* such as a table; it comes out of Lua only, with a description in `string`: "[4,6,8]" for a list of
                    numbers */
} des_type;

/* A Lua value. Going in, only the field of its type is read. Coming out, an integer fills `number` too. */
typedef struct des_value {
  des_type type;
  bool boolean;
  double number;
  int64_t integer;
  const char *string;
} des_value;

DES_API des_value des_number_value(double number);
DES_API des_value des_integer_value(int64_t integer);
DES_API des_value des_string_value(const char *string);
DES_API des_value des_boolean_value(bool boolean);

typedef struct des_param {
  const char *name;
  des_value value;
} des_param;

/* A failure, whole and in parts. No string is NULL; one that does not apply is empty. */
typedef struct des_error {
  des_status status;
  const char *message;   /* the cause, the circumstances and the traceback, the last two indented on lines below */
  const char *cause;     /* clinic.lua:41: schedule: delay is -0.37 */
  const char *when;      /* at time 812.4 in event "triage_done", replication 7, nurses=3 */
  const char *traceback; /* the model's own frames, a line each */
  uint64_t replication;  /* 0 outside a replication */
  uint64_t seed;
  const des_param *params; /* those that differ from the file's, sorted by name */
  size_t param_count;
} des_error;

#ifdef __cplusplus
}
#endif

#endif
