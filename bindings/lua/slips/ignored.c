/* Warns when a wait fails and the process goes on as if it had not, which the calling code shows: it drops the call's
 * results, or puts them in variables that it never reads. */
#include <string.h>

#include "lua/core/environment.h"
#include "lua/slips/code.h"
#include "lua/slips/slips.h"

enum { DEEPEST_LEVEL = 20 };

static bool is_never_read(const des_code *code, const des_local *local, int reg) {
  for (int i = local->from; i < local->to && i < code->size; i++)
    if (des_mentions(code, &code->instructions[i], reg)) return false;
  return true;
}

/* `local _ = ` says that the failure does not matter; `local _ <close> = ` only keeps a grant. */
static bool drops_results(const des_code *code, const des_instruction *call) {
  const des_instruction *next = call + 1;
  if (call->op != DES_OP_CALL || call->c == 0) return false;
  for (int reg = call->a; reg < call->a + call->c - 1; reg++) {
    const des_local *local = des_local_at(code, next, reg);
    if (!local || !is_never_read(code, local, reg)) return false;
    if (des_word_is(local->name, "_") && next->op != DES_OP_TBC) return false;
  }
  return true;
}

/* Whether the function does nothing after the call but return. */
static bool is_last(const des_code *code, const des_instruction *call) {
  const des_instruction *at = call + 1, *end = code->instructions + code->size;
  while (at < end && (at->op == DES_OP_CLOSE || at->op == DES_OP_TBC || (at->op == DES_OP_JMP && at->wide >= 0)))
    at += at->op == DES_OP_JMP ? at->wide + 1 : 1;
  return at < end && (at->op == DES_OP_RETURN0 || (at->op == DES_OP_RETURN && at->b == 1));
}

static bool is_call_on(const des_instruction *at, int line) {
  return at->line == line && (at->op == DES_OP_CALL || at->op == DES_OP_TAILCALL);
}

static bool has_last_call_on(const des_code *code, int line) {
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++)
    if (is_call_on(at, line) && is_last(code, at)) return true;
  return false;
}

static bool do_outer_frames_end(lua_State *L) {
  bool ends = true;
  for (int level = 2, line; ends && level < DEEPEST_LEVEL; level++) {
    const des_code *code = des_read_frame(L, level, &line);
    if (!code) continue;
    ends = has_last_call_on(code, line);
    lua_pop(L, 1);
  }
  return ends;
}

/* Calls of one method on one line cannot be told apart, so all must be at fault. */
static bool is_ignored(lua_State *L, const char *call, bool may_just_end) {
  int line, calls = 0, ignored = 0;
  const des_code *code = des_read_frame(L, 1, &line);
  if (!code) return false;
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
    const des_instruction *callee = is_call_on(at, line) ? des_origin(code, at, at->a) : NULL;
    bool is_named = callee && (callee->op == DES_OP_GETFIELD || (callee->op == DES_OP_SELF && callee->c_is_constant));
    if (!is_named || !des_word_is(des_constant(code, callee->c), call)) continue;
    calls++;
    ignored += drops_results(code, at) && !(may_just_end && is_last(code, at) && do_outer_frames_end(L));
  }
  lua_pop(L, 1);
  return calls && ignored == calls;
}

/* One who gives up and ends has done right. One who is preempted and ends has lost the rest of the work. */
void des_check_failure_is_heeded(lua_State *L, const char *call, const char *cause) {
  bool is_preemption = strcmp(cause, "preempted") == 0;
  if (!des_lua_get_environment(L) || !des_slip_is_new(L, "%s %s %d", des_lua_model_line(L).text, call, is_preemption) ||
      !is_ignored(L, call, !is_preemption))
    return;
  if (is_preemption)
    des_slip_warn(L,
                  "the process was preempted, but ignores what %s returns, and goes on as if its work were done; test "
                  "the result, or call resource:use(delay), which takes the work up again",
                  call);
  else
    des_slip_warn(L,
                  "%s failed with \"%s\", but the process ignores that, and goes on as if it had succeeded; test the "
                  "result, as in `if not ... then return end`",
                  call, cause);
}
