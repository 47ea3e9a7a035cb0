/* Modules, data and other files: found beside the model, read once, and listed with their hashes. */
#include <stdio.h>

#include "core/compiler.h"
#include "core/text.h"
#include "host/model/sha256.h"
#include "host/rig.h"

#define HERE "local here = arg[0]:match('.*/') "
#define HASH_OF_ABC "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"

/* The examples that NIST publishes with FIPS 180. */
static void hashes_as_published(void **state) {
  (void)state;
  const struct {
    const char *text;
    int times;
    const char *hash;
  } cases[] = {{"", 1, "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"},
               {"abc", 1, HASH_OF_ABC},
               {"abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq", 1,
                "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1"},
               {"aaaaaaaaaa", 100000, "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0"}};
  for (size_t i = 0; i < DES_COUNT(cases); i++) {
    des_sha256 hash = des_sha256_start();
    for (int j = 0; j < cases[i].times; j++) des_sha256_add(&hash, cases[i].text, strlen(cases[i].text));
    char digest[65];
    des_sha256_finish(&hash, digest);
    assert_string_equal(digest, cases[i].hash);
  }
}

static void require_looks_beside_the_model_then_along_the_path(void **state) {
  rig *r = *state;
  rig_write(r, "a.lua", "\xEF\xBB\xBFreturn ...");
  rig_write(r, "lib/b.lua", "return 'b'");
  rig_write(r, "c/init.lua", "return 'c'");
  rig_write(r, "far/d.lua", "return 'd'");
  rig_write(r, "far/a.lua", "return 'shadowed'");
  rig_write(r, "broken.lua", "\nreturn +");
  rig_pass(r, HERE MODEL("", "package.path = here .. 'far/?.lua' "
                             "print(require 'a', require 'lib.b', require 'c', (require 'd')) "
                             "print(select(2, pcall(require, 'absent'))) print(select(2, pcall(require, 'broken')))"));
  assert_contains(r->printed, "a\tb\tc\td\nmodule 'absent' not found:");
  assert_contains(r->printed, rig_path(r, "absent.lua'\n\tno file '"));
  assert_contains(r->printed, "broken.lua:2:");
}

static void require_never_looks_for_a_second_des(void **state) {
  rig *r = *state;
  rig_write(r, "des.so", "not a library");
  rig_pass(r, MODEL("", "assert(require 'des.theory' == des.theory) "
                        "assert(select(2, pcall(require, 'des.absent')):find('no such part')) "
                        "package.loaded.des = nil assert(require('des').model)"));
}

static void edits_during_a_run_change_nothing(void **state) {
  rig *r = *state;
  rig_write(r, "helper.lua", "return 1");
  rig_write(r, "settings.lua", "return 1");
  rig_write(r, "table.csv", "x\n1\n");
  const char *text = HERE MODEL("", "print(require 'helper', dofile(here .. 'settings.lua'), "
                                    "des.data.read('table.csv')[1].x == 1, (pcall(require, 'late')))");
  assert_ok(des_model_load_file(r->model, rig_write(r, "model.lua", text)));
  rig_pass(r, NULL);
  const char *names[] = {"model.lua", "helper.lua", "settings.lua", "late.lua", "table.csv"};
  for (size_t i = 0; i < DES_COUNT(names); i++) rig_write(r, names[i], "return 2");
  rig_pass(r, NULL);
  assert_string_equal(r->printed, "1\t1\ttrue\tfalse\n1\t1\ttrue\tfalse\n");
}

static void a_plain_script_reads_back_what_it_writes(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r,
                     HERE "local des, tables = require 'des', {} "
                          "local function write(name, text) io.open(here .. name, 'w'):write(text):close() end "
                          "assert(not loadfile(here .. 'a.lua')) "
                          "for i = 1, 2 do "
                          "  write('a.lua', 'return y or ' .. i) write('a.csv', 'x\\n' .. i) "
                          "  tables[i] = des.data.read('a.csv') "
                          "  assert(dofile(here .. 'a.lua') == i and tables[i][1].x == i) "
                          "end "
                          "assert(tables[1]:column('x')[1] == 1 and loadfile(here .. 'a.lua', 't', { y = 9 })() == 9) "
                          "write('a.lua', string.dump(write)) print(loadfile(here .. 'a.lua'))"));
  assert_contains(r->printed, "binary chunk");
}

static des_status list_input(const des_input *input, void *context) {
  rig *r = context;
  const char *name = input->name[0] == '/' ? strrchr(input->name, '/') : input->name;
  des_append(r->printed, sizeof r->printed, "%d %s %zu;", input->kind, name, strlen(input->hash));
  return DES_OK;
}

static void lists_every_file_that_was_read(void **state) {
  rig *r = *state;
  rig_write_model_files(r);
  const char *names[] = {"do.lua", "load.lua", "open", "lines", "input"};
  for (size_t i = 0; i < DES_COUNT(names); i++) rig_write(r, names[i], "return");
  rig_pass(r, HERE MODEL("", "require 'helper' des.data.read('table.csv') dofile(here .. 'do.lua') "
                             "loadfile(here .. 'load.lua') io.open(here .. 'open') io.lines(here .. 'lines') "
                             "io.input(here .. 'input') io.open(here .. 'written', 'w') io.open(here .. 'absent')"));
  assert_ok(des_model_inputs(r->model, list_input, r));
  assert_string_equal(r->printed, "0  64;1 helper.lua 64;2 table.csv 64;3 /absent 0;3 /do.lua 64;3 /input 64;"
                                  "3 /lines 64;3 /load.lua 64;3 /open 64;");
}

static void finds_a_file_before_any_replication_asks(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, MODEL("", "")));
  des_input input;
  for (des_input_kind kind = DES_INPUT_MODULE; kind <= DES_INPUT_OTHER; kind++) {
    const char *path = rig_write(r, "abc", "abc");
    assert_ok(des_model_find_input(r->model, kind, kind == DES_INPUT_OTHER ? path : "abc", &input));
    assert_string_equal(input.hash, HASH_OF_ABC);
    assert_string_equal(input.path, path);
    assert_ok(des_model_find_input(r->model, kind, "absent", &input));
    assert_string_equal(input.hash, "");
  }
}

static void a_file_opened_in_two_versions_matches_neither(void **state) {
  rig *r = *state;
  rig_write(r, "notes", "abc");
  rig_pass(r, HERE MODEL("", "io.open(here .. 'notes')"));
  rig_write(r, "notes", "abcd");
  rig_pass(r, NULL);
  des_input input;
  assert_ok(des_model_find_input(r->model, DES_INPUT_OTHER, rig_path(r, "notes"), &input));
  assert_string_equal(input.hash, "changed");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RIG_TEST(hashes_as_published),
      RIG_TEST(require_looks_beside_the_model_then_along_the_path),
      RIG_TEST(require_never_looks_for_a_second_des),
      RIG_TEST(edits_during_a_run_change_nothing),
      RIG_TEST(a_plain_script_reads_back_what_it_writes),
      RIG_TEST(lists_every_file_that_was_read),
      RIG_TEST(finds_a_file_before_any_replication_asks),
      RIG_TEST(a_file_opened_in_two_versions_matches_neither),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
