/* The machine's facts and the watchdog, on a /proc and a /sys that the tests write. */
#include <stdio.h>
#include <string.h>

#include "experiment/machine.h"
#include "host/rig.h"
#include "host/sandbox/watchdog.h"

#define MB(count) ((uint64_t)(count) << 20)
#define V2_MOUNT "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"

static void assert_bound(const rig *r, des_memory_bound bound, uint64_t size, uint64_t room) {
  des_memory_facts facts = des_read_memory_facts(r->folder);
  assert_int_equal(facts.bounds[bound].size, size);
  assert_int_equal(facts.bounds[bound].room, room);
}

static void missing_or_garbled_files_set_no_limit(void **state) {
  rig *r = *state;
  const char *texts[] = {"", "0::/\n", ":\n::\n - \n - cgroup2\n - cgroup\n1 2 - cgroup2 a b\nMemAvailable: none"};
  for (size_t i = 0; i < 4; i++) {
    assert_int_equal(des_cpu_quota(r->folder), SIZE_MAX);
    for (des_memory_bound bound = 0; bound < DES_BOUND_COUNT; bound++) assert_bound(r, bound, UINT64_MAX, UINT64_MAX);
    if (i == 3) break;
    rig_write(r, "proc/self/cgroup", texts[i]);
    rig_write(r, "proc/self/mountinfo", texts[i]);
    rig_write(r, "proc/meminfo", texts[i]);
  }
}

static void version_2_gives_the_tightest_of_nested_groups(void **state) {
  rig *r = *state;
  char mounts[10000];
  snprintf(mounts, sizeof mounts, "1 0 0:1 / / rw - overlay overlay lowerdir=%09000d\n" V2_MOUNT, 0);
  rig_write(r, "proc/self/mountinfo", mounts);
  rig_write(r, "proc/self/cgroup", "0::/pod/box\n");
  rig_write(r, "sys/fs/cgroup/pod/box/cpu.max", "max 100000\n");
  rig_write(r, "sys/fs/cgroup/pod/box/memory.max", "max\n");
  assert_int_equal(des_cpu_quota(r->folder), SIZE_MAX);
  assert_bound(r, DES_BOUND_CONTAINER, UINT64_MAX, UINT64_MAX);

  rig_write(r, "sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  assert_int_equal(des_cpu_quota(r->folder), 3);
  rig_write(r, "sys/fs/cgroup/pod/box/cpu.max", "1000 100000");
  assert_int_equal(des_cpu_quota(r->folder), 1);

  rig_write(r, "sys/fs/cgroup/pod/box/memory.max", "5000\n");
  rig_write(r, "sys/fs/cgroup/pod/box/memory.current", "1000\n");
  assert_bound(r, DES_BOUND_CONTAINER, 5000, 4000);
  rig_write(r, "sys/fs/cgroup/pod/memory.max", "9000\n");
  rig_write(r, "sys/fs/cgroup/pod/memory.current", "8000\n");
  rig_write(r, "sys/fs/cgroup/pod/memory.stat", "anon 7\ninactive_file 200\nactive_file 30\n");
  assert_bound(r, DES_BOUND_CONTAINER, 9000, 1230);
  rig_write(r, "sys/fs/cgroup/pod/box/memory.high", "900\n");
  assert_bound(r, DES_BOUND_CONTAINER, 900, 0);
}

static void version_1_is_found_where_it_is_mounted(void **state) {
  rig *r = *state;
  rig_write(r, "proc/self/cgroup", "0::/\n5:cpuset:/\n4:memory:/docker/a/job\n3:cpuacct,cpu:/elsewhere\n");
  rig_write(r, "proc/self/mountinfo",
            V2_MOUNT "31 30 0:27 / /sys/set rw - cgroup cgroup rw,cpuset\n"
                     "32 30 0:28 /docker/a /sys/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                     "33 30 0:29 /docker/a /sys/my\\040memory rw - cgroup cgroup rw,memory\n");
  rig_write(r, "sys/cpu,cpuacct/cpu.cfs_period_us", "50000\n");
  rig_write(r, "sys/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  rig_write(r, "sys/my memory/job/memory.limit_in_bytes", "9223372036854771712\n");
  assert_int_equal(des_cpu_quota(r->folder), SIZE_MAX);
  assert_bound(r, DES_BOUND_CONTAINER, UINT64_MAX, UINT64_MAX);

  rig_write(r, "sys/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
  assert_int_equal(des_cpu_quota(r->folder), 4);
  rig_write(r, "sys/my memory/memory.limit_in_bytes", "7000\n");
  rig_write(r, "sys/my memory/memory.usage_in_bytes", "3000\n");
  rig_write(r, "sys/my memory/memory.stat", "inactive_file 1\ntotal_inactive_file 500\n");
  assert_bound(r, DES_BOUND_CONTAINER, 7000, 4500);
  rig_write(r, "sys/my memory/job/memory.stat", "hierarchical_memory_limit 2000\n");
  assert_bound(r, DES_BOUND_CONTAINER, 2000, 2000);
}

static void the_machine_and_the_process_have_bounds_too(void **state) {
  rig *r = *state;
  rig_write(r, "proc/meminfo", "MemTotal:  8192 kB\nMemFree: 1 kB\nMemAvailable:   2048 kB\n");
  rig_write(r, "proc/self/status", "VmSize:\t 3072 kB\nVmRSS:\t 1024 kB\nVmData:\t 2048 kB\n");
  rig_write(r, "proc/self/limits",
            "Max data size      unlimited    unlimited   bytes\nMax address space  10485760  20971520  bytes\n");
  assert_bound(r, DES_BOUND_MACHINE, MB(8), MB(2));
  assert_bound(r, DES_BOUND_ADDRESS_SPACE, MB(10), MB(7));
  assert_bound(r, DES_BOUND_DATA, UINT64_MAX, UINT64_MAX);
  assert_int_equal(des_read_memory_facts(r->folder).resident, MB(1));
}

/* The watchdog */

static char said[1024];
static size_t notices;

static void note(const char *text) {
  snprintf(said, sizeof said, "%s", text);
  notices++;
}

static int watchdog_down(void **state) {
  des_watchdog_stop();
  return rig_down(state);
}

#define TAKES_8_MB "pcall(function() local t = {} for i = 1, 8000 do t[i] = ('x'):rep(1000) .. i end end) "

static void a_full_container_stops_a_large_model_whatever_it_catches(void **state) {
  rig *r = *state;
  rig_write(r, "proc/self/mountinfo", V2_MOUNT);
  rig_write(r, "proc/self/cgroup", "0::/\n");
  rig_write(r, "proc/self/status", "VmRSS: 819200 kB\n");
  rig_write(r, "sys/fs/cgroup/memory.max", "1073741824\n");
  rig_write(r, "sys/fs/cgroup/memory.current", "1050000000\n");
  rig_pass(r, MODEL("", TAKES_8_MB)); /* the library alone does not watch */
  des_watchdog_start((des_watchdog){.root = r->folder});
  assert_int_equal(rig_run(r, NULL), DES_ERROR_LIMIT);
  assert_non_null(strstr(des_instance_message(r->instance),
                         "the process holds 800 MB, and more would not fit in the container's limit of 1 GB"));
  rig_write(r, "sys/fs/cgroup/memory.current", "850000000\n");
  rig_pass(r, NULL);
}

static void what_other_ranks_were_promised_is_not_free(void **state) {
  rig *r = *state;
  static des_watchdog_shared shared;
  rig_write(r, "proc/meminfo", "MemTotal: 2097152 kB\nMemAvailable: 102400 kB\n");
  des_watchdog_start((des_watchdog){.root = r->folder, .shared = &shared});
  rig_pass(r, MODEL("", TAKES_8_MB));
  assert_int_equal(shared.promised, 0);
  shared.promised = MB(100);
  assert_int_equal(rig_run(r, NULL), DES_ERROR_LIMIT);
}

static void a_full_machine_spares_small_models_and_lends_swap_to_limited_ones(void **state) {
  rig *r = *state;
  rig_write(r, "proc/meminfo", "MemTotal: 2097152 kB\nMemAvailable: 0 kB\nSwapFree: 102400 kB\n");
  des_watchdog_start((des_watchdog){.root = r->folder});
  rig_pass(r, MODEL("", "for i = 1, 20000 do local garbage = ('x'):rep(1000) .. i end"));
  const size_t limits[] = {0, MB(4), MB(40)};
  const char *messages[] = {"what is free of the machine's 2 GB", "the memory limit of 4 MB was reached", ""};
  for (size_t i = 0; i < 3; i++) {
    rig_renew(r);
    des_model_limit_memory(r->model, limits[i]);
    assert_int_equal(rig_load(r, TAKES_8_MB), *messages[i] ? DES_ERROR_LIMIT : DES_OK);
    assert_non_null(strstr(des_model_message(r->model), messages[i]));
  }
}

#define TICKS(count) "local function tick() if sim:now() < " #count " then sim:schedule(1, tick) end end tick() "

static void only_a_run_with_no_end_time_is_told_of(void **state) {
  rig *r = *state;
  des_watchdog_start((des_watchdog){.say = note, .patience = 1e-9});
  rig_pass(r, MODEL("duration = 1e9,", TICKS(5000)));
  rig_renew(r);
  assert_ok(rig_load(r, "for _ = 1, 50 do local sim = require('des').new() " TICKS(500) "sim:run() end"));
  assert_int_equal(notices, 0);

  rig_renew(r);
  rig_pass(r, MODEL("", TICKS(1500)));
  assert_int_equal(notices, 1);
  assert_non_null(strstr(said, "replication 1 is still running after 0 s, at simulated time 102"));
  rig_renew(r);
  assert_ok(rig_load(r, "local sim = require('des').new() " TICKS(1e6) "sim:run()"));
  assert_non_null(strstr(said, "give sim:run an end time"));
  assert_in_range(notices, 2, 12); /* of a thousand polls; each notice waits ten times as long */
}

#define WATCHDOG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_up, watchdog_down)

int main(void) {
  const struct CMUnitTest tests[] = {
      RIG_TEST(missing_or_garbled_files_set_no_limit),
      RIG_TEST(version_2_gives_the_tightest_of_nested_groups),
      RIG_TEST(version_1_is_found_where_it_is_mounted),
      RIG_TEST(the_machine_and_the_process_have_bounds_too),
      WATCHDOG_TEST(a_full_container_stops_a_large_model_whatever_it_catches),
      WATCHDOG_TEST(what_other_ranks_were_promised_is_not_free),
      WATCHDOG_TEST(a_full_machine_spares_small_models_and_lends_swap_to_limited_ones),
      WATCHDOG_TEST(only_a_run_with_no_end_time_is_told_of),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
