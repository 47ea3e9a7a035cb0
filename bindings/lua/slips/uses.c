/* What compiled code does with a value. Instructions are read in their order, without following jumps. */
#include <string.h>

#include "lua/slips/code.h"

static bool is_within(int op, int first, int last) { return op >= first && op <= last; }

bool des_word_is(des_word word, const char *text) {
  return word.bytes && word.size == strlen(text) && memcmp(word.bytes, text, word.size) == 0;
}

des_word des_constant(const des_code *code, int index) {
  return index < code->constant_count ? code->constants[index] : (des_word){0};
}

static bool is_environment(const des_code *code, int upvalue) {
  return upvalue < code->upvalue_count && des_word_is(code->upvalues[upvalue].name, "_ENV");
}

des_word des_global_read(const des_code *code, const des_instruction *at) {
  return at->op == DES_OP_GETTABUP && is_environment(code, at->b) ? des_constant(code, at->c) : (des_word){0};
}

des_word des_global_set(const des_code *code, const des_instruction *at) {
  return at->op == DES_OP_SETTABUP && is_environment(code, at->a) ? des_constant(code, at->b) : (des_word){0};
}

bool des_reaches_globals(const des_code *code, const des_instruction *at) {
  return (at->op == DES_OP_GETUPVAL && is_environment(code, at->b)) || des_word_is(des_global_read(code, at), "_G");
}

/* Closing a variable does not look at its value, so it does not count. */
static bool has_register_a(const des_instruction *at) {
  if (at->op == DES_OP_RETURN) return at->b != 1;
  return at->op != DES_OP_SETTABUP && at->op != DES_OP_RETURN0 && at->op < DES_OP_VARARGPREP &&
         !is_within(at->op, DES_OP_CLOSE, DES_OP_JMP);
}

static bool has_register_b(int op) {
  return op == DES_OP_MOVE || is_within(op, DES_OP_GETTABLE, DES_OP_GETFIELD) || op == DES_OP_SETTABLE ||
         is_within(op, DES_OP_SELF, DES_OP_MMBIN) || is_within(op, DES_OP_UNM, DES_OP_LEN) ||
         is_within(op, DES_OP_EQ, DES_OP_LE) || op == DES_OP_TESTSET;
}

static bool has_register_c(const des_instruction *at) {
  if (is_within(at->op, DES_OP_SETTABUP, DES_OP_SETFIELD)) return !at->c_is_constant;
  return at->op == DES_OP_GETTABLE || is_within(at->op, DES_OP_ADD, DES_OP_SHR);
}

int des_capture(const des_code *child, bool is_register, int index) {
  for (int i = 0; i < child->upvalue_count; i++)
    if (child->upvalues[i].is_register == is_register && child->upvalues[i].index == index) return i;
  return -1;
}

static bool captures(const des_code *code, const des_instruction *at, int reg) {
  return at->op == DES_OP_CLOSURE && at->wide < code->child_count &&
         des_capture(&code->children[at->wide], true, reg) >= 0;
}

bool des_mentions(const des_code *code, const des_instruction *at, int reg) {
  if (at->op == DES_OP_RETURN && reg > at->a) return !at->b || reg < at->a + at->b - 1;
  return (at->a == reg && has_register_a(at)) || (at->b == reg && has_register_b(at->op)) ||
         (at->c == reg && has_register_c(at)) || captures(code, at, reg);
}

const des_instruction *des_origin(const des_code *code, const des_instruction *at, int reg) {
  while (at > code->instructions) {
    at--;
    bool only_fills = is_within(at->op, DES_OP_SETTABLE, DES_OP_SETFIELD);
    if (at->a == reg && has_register_a(at) && !only_fills) return at;
  }
  return NULL;
}

/* The variables that are in scope hold the lowest registers, in their order. */
const des_local *des_local_at(const des_code *code, const des_instruction *at, int reg) {
  int place = (int)(at - code->instructions);
  for (int i = 0; i < code->local_count; i++)
    if (code->locals[i].from <= place && place < code->locals[i].to && reg-- == 0) return &code->locals[i];
  return NULL;
}

/* These functions ask what a value is, or show it. */
static des_fate fate_as_argument(const des_code *code, const des_instruction *call) {
  static const char *const inquirers[] = {"type", "assert", "tonumber", "tostring", "print", "pcall"};
  const des_instruction *callee = des_origin(code, call, call->a);
  for (size_t i = 0; callee && i < sizeof inquirers / sizeof *inquirers; i++)
    if (des_word_is(des_global_read(code, callee), inquirers[i])) return DES_NIL_EXPECTED;
  return DES_NIL_PASSED_ON;
}

static des_fate fate_at(const des_instruction *at, int reg) {
  int op = at->op;
  if (op == DES_OP_TEST || op == DES_OP_EQK || op == DES_OP_EQI) return DES_NIL_EXPECTED;
  if (op == DES_OP_NOT || op == DES_OP_TESTSET) return at->b == reg ? DES_NIL_EXPECTED : DES_NIL_PASSED_ON;
  if (op == DES_OP_RETURN || op == DES_OP_RETURN1) return DES_NIL_RETURNED;
  bool is_indexed = (is_within(op, DES_OP_GETTABLE, DES_OP_GETFIELD) && at->b == reg) ||
                    (is_within(op, DES_OP_SETTABLE, DES_OP_SETFIELD) && at->a == reg);
  bool is_operand = is_within(op, DES_OP_SELF, DES_OP_CONCAT) || op == DES_OP_LT || op == DES_OP_LE ||
                    is_within(op, DES_OP_LTI, DES_OP_GEI);
  return is_indexed || is_operand || op == DES_OP_CALL || op == DES_OP_TAILCALL ? DES_NIL_RAISES : DES_NIL_PASSED_ON;
}

static bool is_test_of(const des_code *code, const des_instruction *at, int reg) {
  return des_mentions(code, at, reg) && fate_at(at, reg) == DES_NIL_EXPECTED;
}

static bool is_tested_within(const des_code *child, bool is_register, int index) {
  int upvalue = des_capture(child, is_register, index);
  if (upvalue < 0) return false;
  for (const des_instruction *at = child->instructions; at + 1 < child->instructions + child->size; at++)
    if (at->op == DES_OP_GETUPVAL && at->b == upvalue && is_test_of(child, at + 1, at->a)) return true;
  for (int i = 0; i < child->child_count; i++)
    if (is_tested_within(&child->children[i], false, upvalue)) return true;
  return false;
}

/* A variable may be tested anywhere in its scope, as in `local f = optional; ...; if f then`. */
static bool is_ever_tested(const des_code *code, const des_local *local, int reg) {
  for (int i = local->from; i < local->to && i < code->size; i++) {
    const des_instruction *at = &code->instructions[i];
    if (is_test_of(code, at, reg) ||
        (captures(code, at, reg) && is_tested_within(&code->children[at->wide], true, reg)))
      return true;
  }
  return false;
}

des_fate des_fate_after(const des_code *code, const des_instruction *read) {
  int reg = read->a;
  for (const des_instruction *at = read + 1; at < code->instructions + code->size; at++) {
    if ((at->op == DES_OP_CALL || at->op == DES_OP_TAILCALL) && at->a < reg) return fate_as_argument(code, at);
    if (at->op == DES_OP_CONCAT && at->a < reg) return DES_NIL_RAISES;
    if (!des_mentions(code, at, reg)) continue;
    const des_local *local = des_local_at(code, at, reg);
    return local && is_ever_tested(code, local, reg) ? DES_NIL_EXPECTED : fate_at(at, reg);
  }
  return DES_NIL_PASSED_ON;
}

static bool reads_name(const des_code *code, const des_instruction *at, const char *name, bool is_global) {
  if (is_global) return des_word_is(des_global_read(code, at), name);
  return (at->op == DES_OP_GETFIELD || at->op == DES_OP_GETTABUP) && des_word_is(des_constant(code, at->c), name);
}

/* Several reads on a line cannot be told apart, so the most deliberate one speaks for all. */
des_fate des_fate_of_miss(lua_State *L, const char *name, bool is_global) {
  int line;
  const des_code *code = des_read_frame(L, 1, &line);
  if (!code) return DES_NIL_EXPECTED;
  des_fate fate = DES_NIL_PASSED_ON;
  bool was_found = false;
  for (int is_computed = 0; is_computed <= !is_global && !was_found; is_computed++)
    for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
      if (at->line != line || !(is_computed ? at->op == DES_OP_GETTABLE : reads_name(code, at, name, is_global)))
        continue;
      des_fate its = des_fate_after(code, at);
      if (its < fate) fate = its;
      was_found = true;
    }
  lua_pop(L, 1);
  return was_found ? fate : DES_NIL_EXPECTED;
}
