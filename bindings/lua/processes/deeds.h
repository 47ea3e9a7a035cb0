/* What processes do, told as it happens to whoever watches: the trace, or the description of a model. */
#ifndef DES_LUA_PROCESSES_DEEDS_H
#define DES_LUA_PROCESSES_DEEDS_H

#include "lua/processes/process.h"

typedef enum des_lua_deed_kind {
  DES_DEED_GETS, /* at once */
  DES_DEED_FINDS_FULL,
  DES_DEED_IS_SERVED, /* after waiting, or at the end of a use */
  DES_DEED_GIVES_UP,
  DES_DEED_IS_INTERRUPTED,
  DES_DEED_RELEASES,
  /* With each of the rest, the process's turn is over. */
  DES_DEED_HOLDS,
  DES_DEED_USES, /* at once */
  DES_DEED_WAITS,
  DES_DEED_ENDS,
  DES_DEED_FAILS
} des_lua_deed_kind;

typedef struct des_lua_deed {
  des_lua_deed_kind kind;
  const des_lua_process *process;
  /* What it asks for, if anything. A visit has a station and no kind of request. */
  const des_request_kind *asked;
  const des_object *object;
  double amount;
  const des_request *joint; /* if it is for several resources at once, to name them by */
  double duration;          /* of a hold or a use */
  double served_at;         /* with DES_DEED_IS_SERVED */
} des_lua_deed;

DES_INLINE bool des_lua_is_watched(const des_lua_process *process) {
  return DES_UNLIKELY(process->object.owner->see_deed != NULL);
}

/* These are only for a process that is watched. */
DES_COLD void des_lua_tell(const des_lua_process *process, des_lua_deed_kind kind, double duration);
DES_COLD void des_lua_tell_of(const des_lua_process *process, des_lua_deed_kind kind, const des_request_kind *asked,
                              const des_object *object, double amount);

DES_COLD void des_lua_tell_release(const des_lua_process *process, const des_request *grant);

/* From the frame of the call that waits: how its request stands when it is new, or else when the process wakes. */
DES_COLD void des_lua_tell_request(lua_State *L, const des_lua_process *process, const des_request *request,
                                   bool is_new);

/* "nurses", "2 of beds", "room in buffer". */
des_label des_lua_deed_object(const des_lua_deed *deed);

/* "waits for nurses", "holds 4.2". */
void des_lua_deed_text(const des_lua_deed *deed, char *text, size_t size);

#endif
