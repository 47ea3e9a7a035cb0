/* Loading, plain scripts, parameters and output. */
#include <lauxlib.h>
#include <lualib.h>
#include <signal.h>
#include <stdio.h>

#include "core/compiler.h"
#include "core/text.h"
#include "host/rig.h"

static void reads_what_a_model_declares(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, MODEL("name = 'Clinic', duration = 100, warmup = 10, replications = 3, seed = 7, "
                              "theory = function() end,",
                              "")));
  assert_false(des_model_is_script(r->model));
  assert_string_equal(des_model_name(r->model), "Clinic");
  assert_near(des_model_duration(r->model), 100, 0);
  assert_near(des_model_warmup(r->model), 10, 0);
  assert_int_equal(des_model_replications(r->model), 3);
  assert_int_equal(des_model_seed(r->model), 7);
  assert_true(des_model_has_theory(r->model));
  assert_int_equal(rig_load(r, MODEL("", "")), DES_ERROR_STATE);

  rig_renew(r);
  assert_ok(rig_load(r, MODEL("", "")));
  assert_string_equal(des_model_name(r->model), "model.lua");
  assert_near(des_model_duration(r->model), INFINITY, 0);
  assert_near(des_model_warmup(r->model), 0, 0);
  assert_int_equal(des_model_replications(r->model), 10);
  assert_int_equal(des_model_seed(r->model), 1);
  assert_false(des_model_has_theory(r->model));
}

static void runs_text_as_editors_save_it(void **state) {
  rig *r = *state;
  const char *texts[] = {"\xEF\xBB\xBF\nerror('here')", "local a = 1\r\nerror('here')\r\n",
                         "local a = 1\rerror('here')", "#!/usr/bin/env desrun\nerror('here')",
                         "\xEF\xBB\xBF#!/usr/bin/env desrun\r\nerror('here')"};
  for (size_t i = 0; i < DES_COUNT(texts); i++) {
    rig_renew(r);
    assert_int_equal(des_model_load_file(r->model, rig_write(r, "a.lua", texts[i])), DES_ERROR_MODEL);
    assert_contains(des_model_message(r->model), "a.lua:2: here");
  }
}

#define BYTES(text) text, sizeof(text) - 1

static void refuses_other_files_by_cause(void **state) {
  rig *r = *state;
  const struct {
    const char *bytes;
    size_t size;
    const char *cause;
  } cases[] = {{BYTES(""), "a.lua: the file is empty"},
               {BYTES("\xEF\xBB\xBF \r\n"), "empty"},
               {BYTES("\xFF\xFEx\0=\0001\0"), "UTF-16"},
               {BYTES("\xFE\xFF\0x\0=\0001"), "UTF-16"},
               {BYTES("x\0=\0001\0"), "UTF-16"},
               {BYTES("\0x\0=\0001"), "UTF-16"},
               {BYTES("\x1BLuaT\0\x19\x93"), "binary chunk"},
               {BYTES("#!lua\n\x1BLuaT"), "a.lua:2:"},
               {BYTES("\nx = = 1"), "a.lua:2:"}};
  for (size_t i = 0; i < DES_COUNT(cases); i++) {
    rig_renew(r);
    const char *path = rig_write_bytes(r, "a.lua", cases[i].bytes, cases[i].size);
    assert_int_equal(des_model_load_file(r->model, path), DES_ERROR_MODEL);
    assert_contains(des_model_message(r->model), cases[i].cause);
    assert_int_equal(des_instance_new(r->model, &r->instance), DES_ERROR_STATE);
  }
  rig_renew(r);
  assert_int_equal(des_model_load_file(r->model, rig_path(r, "absent.lua")), DES_ERROR_FILE);
  assert_contains(des_model_message(r->model), "absent.lua: no such file");
  rig_renew(r);
  assert_int_equal(des_model_load_file(r->model, r->folder), DES_ERROR_FILE);
  assert_contains(des_model_message(r->model), "folder");
}

static void runs_a_plain_script_once(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "local sim = require('des').new { seed = 1 } sim:schedule(2, function() end) sim:run() "
                        "print(sim:now(), arg[0]:match('[^/]*$'))"));
  assert_true(des_model_is_script(r->model));
  assert_string_equal(r->printed, "2.0\tmodel.lua\n");
  assert_int_equal(des_instance_new(r->model, &r->instance), DES_ERROR_STATE);
}

static void a_plain_script_seeds_math_random_as_stock_lua_does(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "math.randomseed(42) io.write(math.random(1 << 40))"));
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  assert_false(luaL_dostring(L, "math.randomseed(42) return math.random(1 << 40)"));
  assert_string_equal(r->printed, lua_tostring(L, -1));
  lua_close(L);
}

static void hands_over_the_exit_status_of_a_script(void **state) {
  rig *r = *state;
  const struct {
    const char *text;
    int status;
  } cases[] = {{"io.write('a') os.exit(4) print('b')", 4},
               {"io.write('a') os.exit() print('b')", 0},
               {"io.write('a') pcall(os.exit, false) print('b')", 1},
               {"io.write('a') coroutine.resume(coroutine.create(os.exit), 5) print('b')", 5},
               {"x = setmetatable({}, { __gc = function() print('b') end }) io.write('a') os.exit(true)", 0}};
  for (size_t i = 0; i < DES_COUNT(cases); i++) {
    rig_renew(r);
    assert_ok(rig_load(r, cases[i].text));
    assert_true(des_model_is_script(r->model));
    assert_int_equal(des_model_exit_status(r->model), cases[i].status);
    assert_string_equal(r->printed, "a");
  }
}

static void tells_of_a_model_that_is_not_returned(void **state) {
  rig *r = *state;
  const char *texts[] = {"require('des').model { setup = print }", "return { setup = print }"};
  for (size_t i = 0; i < DES_COUNT(texts); i++) {
    rig_renew(r);
    assert_int_equal(rig_load(r, texts[i]), DES_ERROR_MODEL);
    assert_contains(des_model_message(r->model), "return des.model");
  }
}

#define WITH_PARAMS                                                                                                    \
  MODEL("params = { rate = 1.0, nurses = 2, rule = 'fifo', open = true, shifts = { 8, 16 } },",                        \
        "print(p.rate, p.nurses, p.rule, p.open, p.shifts[2])")

static void lists_parameters_by_name_with_their_types(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, WITH_PARAMS));
  size_t count;
  const des_param *params = des_model_params(r->model, &count);
  const char *names[] = {"nurses", "open", "rate", "rule", "shifts"};
  const des_type types[] = {DES_TYPE_INTEGER, DES_TYPE_BOOLEAN, DES_TYPE_NUMBER, DES_TYPE_STRING, DES_TYPE_OTHER};
  assert_int_equal(count, DES_COUNT(names));
  for (size_t i = 0; i < DES_COUNT(names); i++) {
    assert_string_equal(params[i].name, names[i]);
    assert_int_equal(params[i].value.type, types[i]);
  }
  assert_int_equal(params[0].value.integer, 2);
  assert_string_equal(params[3].value.string, "fifo");
}

static void sets_parameters_on_a_model_and_on_one_instance(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, WITH_PARAMS));
  assert_ok(des_model_set_param(r->model, "rate", des_integer_value(3)));
  assert_ok(des_model_set_param(r->model, "nurses", des_number_value(4)));
  assert_ok(des_model_set_param(r->model, "rule", des_string_value("lifo")));
  des_instance *instance = rig_instance(r, NULL);
  assert_ok(des_instance_set_param(instance, "nurses", des_number_value(2.5)));
  assert_ok(des_instance_set_param(instance, "open", des_boolean_value(false)));
  assert_ok(des_instance_start(instance));
  assert_int_equal(des_instance_set_param(instance, "rate", des_number_value(1)), DES_ERROR_STATE);
  rig_pass(r, NULL);
  assert_string_equal(r->printed, "3.0\t2.5\tlifo\tfalse\t16\n3.0\t4\tlifo\ttrue\t16\n");
}

static void a_parameter_reaches_the_models_own_table(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "local given = { n = 1 } " MODEL("params = given,", "print(given.n)")));
  assert_ok(des_model_set_param(r->model, "n", des_integer_value(2)));
  rig_pass(r, NULL);
  assert_string_equal(r->printed, "2\n");
}

static void refuses_wrong_parameters(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, WITH_PARAMS));
  const char *cases[][3] = {{"nurse", "3", "\"nurses\""},   {"nurses", "three", "must be a number, but is \"three\""},
                            {"nurses", "", "a number"},     {"nurses", "3x", "a number"},
                            {"rate", "nan", "a number"},    {"rate", "1e999", "a number"},
                            {"open", "1", "true or false"}, {"shifts", "1", "a list of numbers"}};
  des_value value;
  for (size_t i = 0; i < DES_COUNT(cases); i++) {
    assert_int_equal(des_model_parse_param(r->model, cases[i][0], cases[i][1], &value), DES_ERROR_ARGUMENT);
    assert_contains(des_model_message(r->model), cases[i][2]);
  }
  assert_int_equal(des_model_set_param(r->model, "rule", des_integer_value(1)), DES_ERROR_ARGUMENT);
  assert_int_equal(des_model_set_param(r->model, "rule", des_string_value(NULL)), DES_ERROR_ARGUMENT);

  assert_ok(des_model_parse_param(r->model, "nurses", "9007199254740993", &value));
  assert_int_equal(value.integer, 9007199254740993);
  assert_ok(des_model_parse_param(r->model, "nurses", "1e3", &value));
  assert_int_equal(value.type, DES_TYPE_INTEGER);
  assert_ok(des_model_parse_param(r->model, "rule", "12", &value));
  assert_string_equal(value.string, "12");
}

static int scale(lua_State *L) {
  lua_pushnumber(L, luaL_checknumber(L, 1) * *(const double *)lua_touserdata(L, lua_upvalueindex(1)));
  return 1;
}

static void gives_lua_functions_written_in_c(void **state) {
  rig *r = *state;
  double factor = 3;
  assert_ok(des_model_define(r->model, "scale", scale, &factor));
  assert_int_equal(rig_run(r, MODEL("duration = scale(2),", "print(scale(5)) scale('x')")), DES_ERROR_MODEL);
  assert_near(des_model_duration(r->model), 6, 0);
  assert_string_equal(r->printed, "15.0\n");
  assert_contains(des_instance_message(r->instance), "model.lua:1: bad argument #1 to 'scale'");
  assert_int_equal(des_model_define(r->model, "late", scale, NULL), DES_ERROR_STATE);
}

static void label_print(const des_output *output, void *context) {
  rig *r = context;
  assert_int_equal(strlen(output->text), output->size);
  des_append(r->printed, sizeof r->printed, "[%s %s %s]", output->instance ? "run" : "load",
             output->to_stderr ? "err" : "out", output->text);
}

static void delivers_whole_lines_with_their_origin(void **state) {
  rig *r = *state;
  des_model_on_print(r->model, label_print, r);
  rig_pass(r, "print(1, nil) " MODEL("", "io.write('a', 2) io.stderr:write('b') io.stdout:write('c\\nd') print() "
                                         "io.stderr:write('\\n') io.stdout:setvbuf('full') io.write('e') print('f') "
                                         "io.write('last')"));
  des_instance_free(r->instance);
  r->instance = NULL;
  assert_string_equal(r->printed, "[load out 1\tnil\n][run out 1\tnil\n][run out a2c\n][run out d\n][run err b\n]"
                                  "[run out ef\n][run out last]");
}

static void delivers_warnings(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "warn('a', 'b') warn('@off') warn('c') warn('@on') warn('d')"));
  assert_string_equal(r->warned, "ab;d;");
}

static void leaves_the_process_alone(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "print(os.setlocale('C.UTF-8'), os.setlocale(), os.setlocale('C'), (pcall(debug.debug)))"));
  assert_string_equal(r->printed, "nil\tC\tC\tfalse\n");
}

static volatile sig_atomic_t interrupts;
static void count_interrupt(int signal_number) { interrupts += signal_number == SIGINT; }

static void the_host_keeps_its_signals_while_a_command_runs(void **state) {
  rig *r = *state;
  struct sigaction former;
  sigaction(SIGINT, &(struct sigaction){.sa_handler = count_interrupt}, &former);
  des_status status =
      rig_load(r, "print(os.execute('kill -INT $PPID; exit 3')) print(os.execute('true')) print(os.execute())");
  sigaction(SIGINT, &former, NULL);
  assert_ok(status);
  assert_int_equal(interrupts, 1);
  assert_string_equal(r->printed, "nil\texit\t3\ntrue\texit\t0\ntrue\n");
}

static void opens_in_the_hosts_own_state(void **state) {
  (void)state;
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  luaL_requiref(L, "des", luaopen_des, true);
  assert_false(luaL_dostring(L, "local sim = des.new {} sim:schedule(3, function() end) sim:run() return sim:now()"));
  assert_near(lua_tonumber(L, -1), 3, 0);
  lua_close(L);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RIG_TEST(reads_what_a_model_declares),
      RIG_TEST(runs_text_as_editors_save_it),
      RIG_TEST(refuses_other_files_by_cause),
      RIG_TEST(runs_a_plain_script_once),
      RIG_TEST(a_plain_script_seeds_math_random_as_stock_lua_does),
      RIG_TEST(hands_over_the_exit_status_of_a_script),
      RIG_TEST(tells_of_a_model_that_is_not_returned),
      RIG_TEST(lists_parameters_by_name_with_their_types),
      RIG_TEST(sets_parameters_on_a_model_and_on_one_instance),
      RIG_TEST(a_parameter_reaches_the_models_own_table),
      RIG_TEST(refuses_wrong_parameters),
      RIG_TEST(gives_lua_functions_written_in_c),
      RIG_TEST(delivers_whole_lines_with_their_origin),
      RIG_TEST(delivers_warnings),
      RIG_TEST(leaves_the_process_alone),
      RIG_TEST(the_host_keeps_its_signals_while_a_command_runs),
      RIG_TEST(opens_in_the_hosts_own_state),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
