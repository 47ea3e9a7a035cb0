/* Warns when a parameter is set or swept, and nothing in the simulation reads it.
 *
 * The table of parameters is followed through the code, from setup's second argument into the functions that capture
 * it or are called with it. So a read counts wherever it stands, whether or not this run reaches it. If the table goes
 * anywhere else, or is indexed by a computed key, anything may be read, and nothing is said. */
#include <string.h>

#include "host/slips/slips.h"
#include "lua/core/traceback.h"

enum { DEEPEST_CALL = 8 };

typedef struct search {
  lua_State *L;
  const char *name;
  int depth;
} search;

/* A function's code and, if it is known, the stack index of its closure, whose upvalues tell what it calls. */
typedef struct function {
  const des_code *code;
  int closure;
} function;

static bool may_read_register(search *s, function in, int reg, int from, int to);

/* For the function on top of the stack, which is popped. */
static bool may_read_argument(search *s, int position) {
  lua_State *L = s->L;
  int closure = lua_gettop(L);
  bool may = true;
  if (lua_isfunction(L, closure) && s->depth < DEEPEST_CALL) {
    lua_pushvalue(L, closure);
    const des_code *code = des_read_code(L);
    bool takes_any = !code->size || code->instructions[0].op == DES_OP_VARARGPREP;
    s->depth++;
    may = position < code->parameter_count ? may_read_register(s, (function){code, closure}, position, 0, code->size)
                                           : takes_any;
    s->depth--;
  }
  lua_settop(L, closure - 1);
  return may;
}

/* Pushes what a call's function is at present, if it is an upvalue or a field of one; else nil. */
static void push_callee(lua_State *L, function in, const des_instruction *call) {
  const des_instruction *at = des_origin(in.code, call, call->a);
  bool is_known = at && (at->op == DES_OP_GETUPVAL || at->op == DES_OP_GETTABUP);
  bool is_one_of_several = is_known && at > in.code->instructions && at[-1].op == DES_OP_JMP; /* as in (f or g)(p) */
  if (!is_known || is_one_of_several || !in.closure || !lua_getupvalue(L, in.closure, at->b + 1)) {
    lua_pushnil(L);
  } else if (at->op == DES_OP_GETTABUP && lua_istable(L, -1)) {
    des_word field = des_constant(in.code, at->c);
    lua_pushlstring(L, field.bytes, field.size);
    lua_rawget(L, -2);
    lua_remove(L, -2);
  }
}

static bool is_name(const search *s, const des_code *code, int constant) {
  return des_word_is(des_constant(code, constant), s->name);
}

/* The instruction copies the table to its target. */
static bool may_read_copy(search *s, function in, const des_instruction *copy) {
  const des_code *code = in.code;
  for (const des_instruction *at = copy + 1; at < code->instructions + code->size; at++) {
    if (des_local_at(code, at, copy->a) || des_mentions(code, at, copy->a)) return true;
    if ((at->op != DES_OP_CALL && at->op != DES_OP_TAILCALL) || at->a > copy->a) continue;
    push_callee(s->L, in, at);
    return may_read_argument(s, copy->a - at->a - 1);
  }
  return true;
}

static bool may_read_captured(search *s, const des_code *code, bool is_register, int index) {
  int upvalue = des_capture(code, is_register, index);
  if (upvalue < 0) return false;
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
    if (at->op == DES_OP_GETTABUP && at->b == upvalue && is_name(s, code, at->c)) return true;
    if (at->op == DES_OP_GETUPVAL && at->b == upvalue) return true;
  }
  for (int i = 0; i < code->child_count; i++)
    if (may_read_captured(s, &code->children[i], false, upvalue)) return true;
  return false;
}

static bool may_read_at(search *s, function in, const des_instruction *at, int reg) {
  if (at->op == DES_OP_CLOSURE && at->a != reg) return may_read_captured(s, &in.code->children[at->wide], true, reg);
  if (at->op == DES_OP_GETFIELD && at->a != reg) return is_name(s, in.code, at->c);
  if (at->op == DES_OP_MOVE && at->a != reg) return may_read_copy(s, in, at);
  return at->op != DES_OP_SETFIELD || (at->c == reg && !at->c_is_constant);
}

static bool may_read_register(search *s, function in, int reg, int from, int to) {
  for (const des_instruction *at = in.code->instructions + from; at < in.code->instructions + to; at++)
    if (des_mentions(in.code, at, reg) && may_read_at(s, in, at, reg)) return true;
  return false;
}

/* `local params = { ... }` is the same table. The code around it runs before the values are set, so only the functions
 * that capture it can read them. */
static bool may_read_alias(search *s, const des_code *code, const des_instruction *declaration) {
  int reg = declaration->c;
  const des_local *local = des_local_at(code, declaration, reg);
  const des_instruction *origin = des_origin(code, local ? code->instructions + local->from : declaration, reg);
  if (!origin || origin->op != DES_OP_NEWTABLE) return true;
  for (int i = local ? local->from : 0; local && i < local->to; i++) {
    const des_instruction *at = &code->instructions[i];
    bool is_early_read = at->op == DES_OP_GETFIELD && at->a != reg;
    if (at != declaration && !is_early_read && des_mentions(code, at, reg) &&
        may_read_at(s, (function){code, 0}, at, reg))
      return true;
  }
  return false;
}

/* The table is also the model's field `params`. */
static bool may_read_otherwise(lua_State *L, const des_code *code, void *s) {
  (void)L;
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
    bool gets = at->op == DES_OP_GETFIELD || at->op == DES_OP_GETTABUP;
    if (gets && des_word_is(des_constant(code, at->c), "params")) return true;
    if (at->op == DES_OP_LOADK && des_word_is(des_constant(code, at->wide), "params")) return true;
    if (at->op == DES_OP_SETFIELD && !at->c_is_constant && des_word_is(des_constant(code, at->b), "params") &&
        may_read_alias(s, code, at))
      return true;
  }
  return false;
}

typedef struct request {
  des_param_list given;
  des_writer *notes;
} request;

static void check(lua_State *L, int setup, const char *name, des_writer *notes) {
  search s = {.L = L, .name = name};
  lua_pushvalue(L, setup);
  if (may_read_argument(&s, 1) || des_any_function(L, may_read_otherwise, &s)) return;
  lua_pushvalue(L, setup);
  des_label place = des_lua_function_place(L);
  lua_pushfstring(L,
                  "%s: setup never reads the parameter \"%s\", so its value makes no difference to the simulation; "
                  "read it there, as p.%s",
                  place.text, name, name);
  des_write_note(notes, DES_NOTE_UNREAD, lua_tostring(L, -1), 0, 0);
  lua_pop(L, 1);
}

static int check_all(lua_State *L) {
  const request *asked = lua_touserdata(L, 1);
  const des_instance *instance = des_state_of(L)->instance;
  des_push_reference(L, instance->model_reference);
  if (lua_getfield(L, -1, "setup") != LUA_TFUNCTION) return 0;
  for (size_t i = 0; i < instance->params.count; i++) {
    const char *name = instance->params.items[i].name;
    bool is_given = false;
    for (size_t j = 0; j < asked->given.count; j++) is_given |= strcmp(asked->given.items[j].name, name) == 0;
    if (is_given || !des_param_is_default(instance->state.model, &instance->params, i))
      check(L, lua_gettop(L), name, asked->notes);
  }
  return 0;
}

des_status des_note_unread_params(des_instance *instance, des_param_list given, des_writer *notes) {
  /* A host's own function can ask the instance for a parameter. */
  if (instance->state.model->function_count) return DES_OK;
  return des_instance_protect(instance, check_all, &(request){given, notes}, "in setup", false);
}
