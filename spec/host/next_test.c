/* `next` against a slow, obvious reference, wherever Lua code runs; and the messages of functions that catch errors. */
#include "host/rig.h"

/* Keys of every kind, listed in their order. `above(t, i)` is the first key of t after the i-th. */
#define KEYS                                                                                                           \
  "math.randomseed(7) local keys = {} "                                                                                \
  "for i = 1, 60 do keys[#keys + 1] = (i - 9) / 2 end "                                                                \
  "for i = 1, 40 do keys[#keys + 1] = ('k%02d'):format(i):rep(i % 2 * 20 + 1) end "                                    \
  "keys[#keys + 1] = false keys[#keys + 1] = true "                                                                    \
  "for i = 1, 30 do keys[#keys + 1] = {} end "                                                                         \
  "local function above(t, i) for j = i + 1, #keys do if rawget(t, keys[j]) then return keys[j], j end end end "

static void script_passes(rig *r, const char *text) {
  rig_renew(r);
  if (rig_load(r, text) != DES_OK) fail_msg("%s", des_model_message(r->model));
}

static void next_is_ordered_while_a_model_loads(void **state) {
  rig *r = *state;
  assert_ok(rig_load(r, "local t = {} for i = 10, 99 do t['k' .. i] = i end print(next(t)) " MODEL("", "")));
  assert_string_equal(r->printed, "k10\t10\n");
}

static void next_follows_every_change_to_a_table(void **state) {
  script_passes(*state, KEYS "for trial = 1, 60 do "
                             "  local t, share = {}, math.random() "
                             "  for _ = 1, 1500 do "
                             "    local i, act = math.random(#keys), math.random(200) "
                             "    local key = keys[i] "
                             "    if type(key) == 'string' then key = key:upper():lower() end "
                             "    local value = math.random() < share and i or nil "
                             "    if act <= 70 then t[key] = value "
                             "    elseif act <= 90 then assert(rawset(t, key, value) == t) "
                             "    elseif act <= 130 then assert(next(t) == above(t, 0)) "
                             "    elseif act <= 196 then "
                             "      local k, v = next(t, key) assert(k == above(t, i) and v == t[k]) "
                             "    elseif act == 197 then setmetatable(t, nil) "
                             "    elseif act == 198 then table.move({ 1, 2, 3 }, 1, 3, 1, t) "
                             "    elseif act == 199 then collectgarbage() "
                             "    else local last for k in pairs(t) do assert(next(t, last) == k) last = k end end "
                             "    assert(getmetatable(t) == nil and debug.getmetatable(t) == nil) "
                             "  end "
                             "end");
}

static void tables_with_metatables_are_traversed_alike(void **state) {
  script_passes(*state, KEYS "local class = {} local t = setmetatable({}, class) "
                             "for trial = 1, 200 do "
                             "  for _ = 1, 20 do t[keys[math.random(#keys)]] = 1 end "
                             "  local at, stop, k = 0, math.random(#keys) "
                             "  for key in (trial % 2 == 0 and pairs or function() return next, t end)(t) do "
                             "    k, at = above(t, at) "
                             "    assert(key == k and next(t, k) == above(t, at)) "
                             "    if math.random(8) == 1 then t[keys[math.random(#keys)]] = nil end "
                             "    if at > stop then break end "
                             "  end "
                             "  assert(getmetatable(t) == class) "
                             "end");
}

static void an_indexed_table_behaves_as_any_other(void **state) {
  script_passes(*state, "local t, gone = {}, 0 "
                        "for i = 1, 50 do t[setmetatable({}, { __gc = function() gone = gone + 1 end })] = i end "
                        "for k, i in next, t do if i > 25 then t[k] = nil end end "
                        "collectgarbage() collectgarbage() assert(gone == 25) "
                        "for _, key in ipairs { 'nil', '0/0' } do "
                        "  local set = load('local t = ... t[' .. key .. '] = 1', '=x') "
                        "  assert(select(2, pcall(set, t)) == select(2, pcall(set, {}))) "
                        "end "
                        "t[2.0] = 1 assert(math.type((next(t))) == 'integer') "
                        "assert(getmetatable(setmetatable(t, { __metatable = 'mine' })) == 'mine') "
                        "assert(getmetatable('').__index == string and not pcall(getmetatable))");
}

#define CATCHES                                                                                                        \
  "local thrown = {} "                                                                                                 \
  "local function throw() error(thrown) end "                                                                          \
  "assert(select(2, load(function() error('no text', 0) end)) == 'no text') "                                          \
  "assert(select(2, load(throw)) == thrown and select(2, pcall(throw)) == thrown) "                                    \
  "assert(select(2, load(function() return 1 == 1 end)):find 'must return a string') "                                 \
  "assert(type(select(2, load('return ' .. ('('):rep(300)))) == 'string') "                                            \
  "assert(select(2, coroutine.resume(coroutine.create(throw))) == thrown) "                                            \
  "local co = coroutine.create(function() local _ <close> = setmetatable({}, { __close = throw }) "                    \
  "  coroutine.yield() end) "                                                                                          \
  "coroutine.resume(co) assert(select(2, coroutine.close(co)) == thrown) "                                             \
  "assert(select(2, pcall(function() load(thrown) end)):find ':1: bad argument #1 to .load.') "                        \
  "assert(load('return x', 'c', 't', { x = 3 })() == 3 and load('return print')() == print) "

static void caught_errors_are_handed_over_as_they_were_raised(void **state) {
  script_passes(*state, CATCHES);
  rig_renew(*state);
  rig_pass(*state, MODEL("", "local function check() " CATCHES " end check() sim:schedule(1, check) sim:spawn(check)"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RIG_TEST(next_is_ordered_while_a_model_loads),
      RIG_TEST(next_follows_every_change_to_a_table),
      RIG_TEST(tables_with_metatables_are_traversed_alike),
      RIG_TEST(an_indexed_table_behaves_as_any_other),
      RIG_TEST(caught_errors_are_handed_over_as_they_were_raised),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
