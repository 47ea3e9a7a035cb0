/* Reads Linux's /proc and cgroup files. /proc/self/cgroup names the process's group in each hierarchy, and
 * /proc/self/mountinfo says which part of that hierarchy is mounted where. A limit on any group from the process's own
 * up to the mount binds the process, so the tightest is taken. A file that is missing or unreadable sets no limit. */
#include "experiment/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define UNLIMITED UINT64_MAX

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t excess(uint64_t a, uint64_t b) { return a > b ? a - b : 0; }

/* Lines of a file, without stdio, which would allocate. */
typedef struct line_reader {
  int file;
  size_t start, end;
  char bytes[PATH_MAX];
} line_reader;

static bool open_lines(line_reader *reader, const char *folder, const char *name) {
  reader->start = reader->end = 0;
  if (snprintf(reader->bytes, sizeof reader->bytes, "%s/%s", folder, name) >= PATH_MAX) return false;
  reader->file = open(reader->bytes, O_RDONLY | O_CLOEXEC);
  return reader->file >= 0;
}

/* NULL at the end. A line that overflows the buffer loses its beginning. */
static char *read_line(line_reader *reader) {
  for (;;) {
    char *line = reader->bytes + reader->start;
    size_t held = reader->end - reader->start;
    char *end = memchr(line, '\n', held);
    if (end) {
      *end = '\0';
      reader->start += (size_t)(end + 1 - line);
      return line;
    }
    if (held == sizeof reader->bytes) held = 0;
    memmove(reader->bytes, line, held);
    ssize_t got = read(reader->file, reader->bytes + held, sizeof reader->bytes - held);
    if (got <= 0 && !held) return NULL;
    if (got <= 0) reader->bytes[held++] = '\n';
    reader->start = 0;
    reader->end = held + (got > 0 ? (size_t)got : 0);
  }
}

/* Reads up to `count` numbers that follow `label` at the start of a line. Words such as "max" and -1 leave `numbers`
 * as they were, and so does a missing file or label. */
static void read_numbers(const char *folder, const char *name, const char *label, uint64_t *numbers, size_t count) {
  line_reader reader;
  if (!open_lines(&reader, folder, name)) return;
  char *line = read_line(&reader);
  while (line && strncmp(line, label, strlen(label)) != 0) line = read_line(&reader);
  if (line) line += strlen(label);
  for (size_t i = 0; line && i < count; i++) {
    line += strspn(line, " \t");
    if (*line >= '0' && *line <= '9') numbers[i] = strtoull(line, &line, 10);
  }
  close(reader.file);
}

static uint64_t read_number(const char *folder, const char *name, const char *label, uint64_t fallback) {
  read_numbers(folder, name, label, &fallback, 1);
  return fallback;
}

static uint64_t read_kilobytes(const char *root, const char *name, const char *label, uint64_t fallback) {
  uint64_t kilobytes = read_number(root, name, label, UNLIMITED);
  return kilobytes > UNLIMITED / 1024 ? fallback : kilobytes * 1024;
}

/* Control groups */

typedef struct cgroup {
  char folder[PATH_MAX];
  size_t mount_length; /* of the part of `folder` that is the mount point */
  bool is_v2;
} cgroup;

static bool lists(char *items, const char *wanted) {
  for (char *item; (item = strsep(&items, ","));)
    if (strcmp(item, wanted) == 0) return true;
  return false;
}

/* Lines read "ID:CONTROLLERS:PATH". A controller belongs to version 2 unless a version 1 hierarchy lists it. */
static bool find_group_path(const char *root, const char *controller, char *path, bool *is_v2) {
  line_reader reader;
  if (!open_lines(&reader, root, "proc/self/cgroup")) return false;
  bool found = false;
  for (char *line; (!found || *is_v2) && (line = read_line(&reader));) {
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    if (!line) continue;
    bool is_unified = !*controllers;
    if (!is_unified && !lists(controllers, controller)) continue;
    snprintf(path, PATH_MAX, "%s", line);
    *is_v2 = is_unified;
    found = true;
  }
  close(reader.file);
  return found;
}

/* mountinfo writes a space or a backslash as a backslash and three octal digits. */
static char *unescape(char *text) {
  char *to = text;
  for (const char *from = text; *from; to++) {
    bool is_escape = *from == '\\' && strspn(from + 1, "01234567") >= 3;
    *to = (char)(is_escape ? (from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0') : *from);
    from += is_escape ? 4 : 1;
  }
  *to = '\0';
  return text;
}

/* Lines read "ID PARENT DEVICE TOP POINT ... - TYPE SOURCE OPTIONS", where TOP is the group that is seen at POINT. */
static bool parse_mount(char *line, const char *controller, bool is_v2, const char **top, const char **point) {
  char *tail = strstr(line, " - "), *fields[5];
  if (!tail) return false;
  *tail = '\0';
  tail += strlen(" - ");
  if (strcmp(strsep(&tail, " "), is_v2 ? "cgroup2" : "cgroup") != 0) return false;
  strsep(&tail, " ");
  if (!is_v2 && !lists(tail, controller)) return false;
  for (size_t i = 0; i < 5; i++)
    if (!(fields[i] = strsep(&line, " "))) return false;
  *top = unescape(fields[3]);
  *point = unescape(fields[4]);
  return true;
}

/* What is left of `path` below `top`, or NULL if it lies elsewhere. */
static const char *path_below(const char *path, const char *top) {
  size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
  bool is_below = strncmp(path, top, length) == 0 && (!path[length] || path[length] == '/');
  return is_below && strncmp(path + length, "/..", 3) != 0 ? path + length : NULL;
}

/* If no mount shows the process's own group, as in some containers, the top of a mount stands in for it. */
static bool find_cgroup(const char *root, const char *controller, cgroup *group) {
  char path[PATH_MAX];
  line_reader reader;
  if (!find_group_path(root, controller, path, &group->is_v2) || !open_lines(&reader, root, "proc/self/mountinfo"))
    return false;
  bool found = false;
  const char *below = NULL, *top, *point;
  for (char *line; !below && (line = read_line(&reader));) {
    if (!parse_mount(line, controller, group->is_v2, &top, &point)) continue;
    below = path_below(path, top);
    group->mount_length = strlen(root) + strlen(point);
    found = snprintf(group->folder, PATH_MAX, "%s%s%s", root, point, below ? below : "") < PATH_MAX;
  }
  close(reader.file);
  return found;
}

static bool go_to_parent(cgroup *group) {
  char *slash = strrchr(group->folder + group->mount_length, '/');
  if (slash) *slash = '\0';
  return slash;
}

/* Cores */

static uint64_t quota_of(const cgroup *group) {
  uint64_t times[2] = {UNLIMITED, 0}; /* the CPU time allowed in each period, and the period */
  if (group->is_v2) {
    read_numbers(group->folder, "cpu.max", "", times, 2);
  } else {
    read_numbers(group->folder, "cpu.cfs_quota_us", "", &times[0], 1);
    read_numbers(group->folder, "cpu.cfs_period_us", "", &times[1], 1);
  }
  return times[0] && times[0] != UNLIMITED && times[1] ? (times[0] - 1) / times[1] + 1 : UNLIMITED;
}

size_t des_cpu_quota(const char *root) {
  cgroup group;
  uint64_t cores = SIZE_MAX;
  for (bool more = find_cgroup(root, "cpu", &group); more; more = go_to_parent(&group))
    cores = least(cores, quota_of(&group));
  return (size_t)cores;
}

size_t des_usable_cores(void) {
  cpu_set_t cores;
  long count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : sysconf(_SC_NPROCESSORS_ONLN);
  return count > 1 ? (size_t)least((uint64_t)count, des_cpu_quota("")) : 1;
}

/* Memory */

static const struct des_memory_room NO_BOUND = {UNLIMITED, UNLIMITED};

static struct des_memory_room room_within(uint64_t size, uint64_t used) {
  return size == UNLIMITED ? NO_BOUND : (struct des_memory_room){size, excess(size, used)};
}

/* A group's usage includes cached files, which the kernel drops before it kills anything. */
static struct des_memory_room room_in_group(const cgroup *group) {
  const char *folder = group->folder;
  bool is_v2 = group->is_v2;
  uint64_t size = read_number(folder, is_v2 ? "memory.max" : "memory.limit_in_bytes", "", UNLIMITED);
  /* Above memory.high the kernel all but halts a process. Version 1 tells of limits on groups above the mount. */
  size = least(size, is_v2 ? read_number(folder, "memory.high", "", UNLIMITED)
                           : read_number(folder, "memory.stat", "hierarchical_memory_limit ", UNLIMITED));
  if (size >= UINT64_C(1) << 62) return NO_BOUND; /* version 1 writes "none" as nearly 2^63 */
  uint64_t used = read_number(folder, is_v2 ? "memory.current" : "memory.usage_in_bytes", "", 0);
  used = excess(used, read_number(folder, "memory.stat", is_v2 ? "inactive_file " : "total_inactive_file ", 0));
  used = excess(used, read_number(folder, "memory.stat", is_v2 ? "active_file " : "total_active_file ", 0));
  return room_within(size, excess(used, is_v2 ? read_number(folder, "memory.stat", "slab_reclaimable ", 0) : 0));
}

static struct des_memory_room room_in_container(const char *root) {
  cgroup group;
  struct des_memory_room tightest = NO_BOUND;
  for (bool more = find_cgroup(root, "memory", &group); more; more = go_to_parent(&group)) {
    struct des_memory_room own = room_in_group(&group);
    if (own.room < tightest.room) tightest = own;
  }
  return tightest;
}

static struct des_memory_room room_in_machine(const char *root) {
  uint64_t room = read_kilobytes(root, "proc/meminfo", "MemAvailable:", UNLIMITED);
  if (room == UNLIMITED) return NO_BOUND;
  return (struct des_memory_room){read_kilobytes(root, "proc/meminfo", "MemTotal:", room), room};
}

static struct des_memory_room room_in_process(const char *root, const char *limit, const char *usage) {
  uint64_t size = read_number(root, "proc/self/limits", limit, UNLIMITED);
  return size == UNLIMITED ? NO_BOUND : room_within(size, read_kilobytes(root, "proc/self/status", usage, 0));
}

des_memory_facts des_read_memory_facts(const char *root) {
  return (des_memory_facts){
      .bounds = {[DES_BOUND_MACHINE] = room_in_machine(root),
                 [DES_BOUND_CONTAINER] = room_in_container(root),
                 [DES_BOUND_ADDRESS_SPACE] = room_in_process(root, "Max address space", "VmSize:"),
                 [DES_BOUND_DATA] = room_in_process(root, "Max data size", "VmData:")},
      .resident = read_kilobytes(root, "proc/self/status", "VmRSS:", 0),
      .free_swap = read_kilobytes(root, "proc/meminfo", "SwapFree:", 0)};
}
