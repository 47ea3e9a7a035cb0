/* Reads Lua 5.4's binary chunks, whose format all its releases share. The bytes come straight from lua_dump. */
#include "lua/slips/code.h"

#include <assert.h>
#include <lauxlib.h>
#include <string.h>

#include "lua/core/traceback.h"

enum { TAG_INTEGER = 3, TAG_FLOAT = 19, TAG_STRING = 4, LINE_IS_ABSOLUTE = -128 };

typedef struct reader {
  lua_State *L; /* with a list on top that keeps the blocks */
  unsigned char *at;
  size_t left;
} reader;

static void *new_array(reader *in, size_t count, size_t size) {
  if (!count) return NULL;
  void *block = memset(lua_newuserdatauv(in->L, count * size, 0), 0, count * size);
  lua_rawseti(in->L, -2, (lua_Integer)lua_rawlen(in->L, -2) + 1);
  return block;
}

static unsigned char *take(reader *in, size_t size) {
  assert(size <= in->left);
  in->left -= size;
  in->at += size;
  return in->at - size;
}

/* Seven bits to a byte, the highest first; the last byte has its top bit set. */
static int take_number(reader *in) {
  unsigned number = 0, byte;
  do {
    byte = *take(in, 1);
    number = number << 7 | (byte & 0x7F);
  } while (byte < 0x80);
  return (int)number;
}

static des_word take_string(reader *in) {
  size_t size = (size_t)take_number(in);
  return size ? (des_word){(const char *)take(in, size - 1), size - 1} : (des_word){0};
}

static void take_instructions(reader *in, des_code *code) {
  code->size = take_number(in);
  code->instructions = new_array(in, (size_t)code->size, sizeof *code->instructions);
  for (int i = 0; i < code->size; i++) {
    uint32_t bits;
    memcpy(&bits, take(in, sizeof bits), sizeof bits);
    int op = (int)(bits & 0x7F);
    code->instructions[i] =
        (des_instruction){.op = op,
                          .a = (int)(bits >> 7 & 0xFF),
                          .b = (int)(bits >> 16 & 0xFF),
                          .c = (int)(bits >> 24),
                          .wide = op == DES_OP_JMP ? (int)(bits >> 7) - 0xFFFFFF : (int)(bits >> 15),
                          .c_is_constant = bits >> 15 & 1};
  }
}

static void take_constants(reader *in, des_code *code) {
  code->constant_count = take_number(in);
  code->constants = new_array(in, (size_t)code->constant_count, sizeof *code->constants);
  for (int i = 0; i < code->constant_count; i++) {
    int tag = *take(in, 1);
    if (tag == TAG_INTEGER) take(in, sizeof(lua_Integer));
    if (tag == TAG_FLOAT) take(in, sizeof(lua_Number));
    if ((tag & 0xF) == TAG_STRING) code->constants[i] = take_string(in);
  }
}

static void take_upvalues(reader *in, des_code *code) {
  code->upvalue_count = take_number(in);
  code->upvalues = new_array(in, (size_t)code->upvalue_count, sizeof *code->upvalues);
  for (int i = 0; i < code->upvalue_count; i++) {
    const unsigned char *bytes = take(in, 3);
    code->upvalues[i] = (des_upvalue){.is_register = bytes[0], .index = bytes[1]};
  }
}

/* Each line is a step from the one before, or else the next of a list that follows the steps. */
static void take_lines(reader *in, des_code *code, int line) {
  int count = take_number(in);
  const signed char *steps = (const signed char *)take(in, (size_t)count);
  take_number(in);
  for (int i = 0; i < count && i < code->size; i++) {
    if (steps[i] == LINE_IS_ABSOLUTE) take_number(in);
    line = steps[i] == LINE_IS_ABSOLUTE ? take_number(in) : line + steps[i];
    code->instructions[i].line = line;
  }
}

static void take_names(reader *in, des_code *code) {
  code->local_count = take_number(in);
  code->locals = new_array(in, (size_t)code->local_count, sizeof *code->locals);
  for (int i = 0; i < code->local_count; i++) {
    code->locals[i].name = take_string(in);
    code->locals[i].from = take_number(in);
    code->locals[i].to = take_number(in);
  }
  for (int i = 0, count = take_number(in); i < count && i < code->upvalue_count; i++)
    code->upvalues[i].name = take_string(in);
}

static void take_function(reader *in, des_code *code) {
  take_string(in); /* its file */
  int first_line = take_number(in);
  take_number(in);
  code->parameter_count = *take(in, 3);
  take_instructions(in, code);
  take_constants(in, code);
  take_upvalues(in, code);
  code->child_count = take_number(in);
  code->children = new_array(in, (size_t)code->child_count, sizeof *code->children);
  for (int i = 0; i < code->child_count; i++) take_function(in, &code->children[i]);
  take_lines(in, code, first_line);
  take_names(in, code);
}

/* With nowhere to write yet, it only measures. */
static int write_piece(lua_State *L, const void *piece, size_t size, void *context) {
  (void)L;
  reader *in = context;
  if (in->at) memcpy(in->at + in->left, piece, size);
  in->left += size;
  return 0;
}

static void dump(reader *in) {
  lua_pushvalue(in->L, -2);
  in->left = 0;
  lua_dump(in->L, write_piece, in, false);
  lua_pop(in->L, 1);
}

const des_code *des_read_code(lua_State *L) {
  static const char header[] = LUA_SIGNATURE "\x54\x00\x19\x93\r\n\x1a\n\x04";
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  lua_newtable(L);
  reader in = {.L = L};
  des_code *code = new_array(&in, 1, sizeof *code);
  dump(&in);
  in.at = new_array(&in, in.left, 1);
  dump(&in);
  lua_remove(L, -2);
  if (!in.at || memcmp(in.at, header, sizeof header - 1) != 0) return code;
  take(&in, sizeof header - 1 + 2 + sizeof(lua_Integer) + sizeof(lua_Number) + 1);
  take_function(&in, code);
  return code;
}

bool des_is_model_frame(lua_State *L, int level) {
  lua_Debug frame;
  return lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame) && frame.currentline > 0 &&
         strncmp(frame.source, DES_LUA_OWN_SOURCE, strlen(DES_LUA_OWN_SOURCE)) != 0;
}

const des_code *des_read_frame(lua_State *L, int level, int *line) {
  lua_Debug frame;
  if (!des_is_model_frame(L, level) || !lua_getstack(L, level, &frame) || !lua_getinfo(L, "lf", &frame)) return NULL;
  *line = frame.currentline;
  return des_read_code(L);
}
