#include "cli/output/output.h"

#include "cli/text/console.h"
#include "cli/text/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_TEMPORARIES = 16 };

static _Atomic(char *) temporaries[MOST_TEMPORARIES];

static void swap_temporary(char *from, char *to) {
  for (size_t i = 0; i < MOST_TEMPORARIES; i++) {
    char *expected = from;
    if (atomic_compare_exchange_strong(&temporaries[i], &expected, to)) return;
  }
}

void output_discard_all(void) {
  for (size_t i = 0; i < MOST_TEMPORARIES; i++) {
    const char *path = temporaries[i];
    if (path) unlink(path);
  }
}

static bool same_file(const struct stat *a, const struct stat *b) {
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static int folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash - path) + 1 : 0;
}

/* Unlike realpath, this also finds a file that a link names and that does not exist yet. NULL if the path leads
 * through /proc, as /dev/stdout does: it then means a file that is open already, and not a name to replace. */
static char *follow_links(const char *path) {
  char *current = text_copy(path), link[PATH_MAX];
  struct stat about, proc;
  for (int i = 0; i < MOST_LINKS && lstat(current, &about) == 0 && S_ISLNK(about.st_mode); i++) {
    bool in_proc = lstat("/proc/self", &proc) == 0 && proc.st_dev == about.st_dev;
    int length = in_proc ? -1 : (int)readlink(current, link, sizeof link);
    char *next = NULL;
    if (length > 0) next = text_format("%.*s%.*s", link[0] == '/' ? 0 : folder_length(current), current, length, link);
    free(current);
    if (!(current = next)) break;
  }
  return current;
}

/* Keeps errno if a call has failed and none did before. */
static bool check(output *out, bool worked) {
  if (!worked && !out->error) out->error = errno;
  return worked;
}

static bool report(const output *out) {
  if (out->error) console_say("cannot write %s: %s", out->name, strerror(out->error));
  return !out->error;
}

static void create_temporary(output *out) {
  static atomic_uint made;
  char *path = NULL;
  do {
    free(path);
    path = text_format("%.*s.desrun-%ld-%u.tmp", folder_length(out->target), out->target, (long)getpid(), made++);
    out->descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  } while (out->descriptor < 0 && errno == EEXIST);
  if (!check(out, out->descriptor >= 0)) {
    free(path);
    return;
  }
  swap_temporary(NULL, out->temporary = path);
  struct stat old;
  if (stat(out->target, &old) != 0) return;
  /* Some file systems have no modes, and only root may give a file away. Neither is worth losing results for. */
  fchmod(out->descriptor, old.st_mode & 0777);
  if (fchown(out->descriptor, old.st_uid, old.st_gid) != 0) errno = 0;
}

static void release(output *out) {
  if (out->stream) fclose(out->stream);
  if (out->descriptor >= 0) close(out->descriptor);
  if (out->temporary) {
    unlink(out->temporary);
    swap_temporary(out->temporary, NULL);
    free(out->temporary);
  }
  out->stream = NULL;
  out->descriptor = -1;
  out->temporary = NULL;
}

static bool share(output *out, int descriptor) {
  out->descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  check(out, out->descriptor >= 0);
  return report(out);
}

bool output_open(output *out, const char *path) {
  bool standard = !path || strcmp(path, "-") == 0;
  *out = (output){.name = text_copy(standard ? "standard output" : path), .descriptor = -1};
  if (standard) return share(out, STDOUT_FILENO);

  struct stat about, open_already;
  bool exists = stat(path, &about) == 0;
  if (!check(out, exists || errno == ENOENT)) return report(out);
  for (int descriptor = STDOUT_FILENO; exists && descriptor <= STDERR_FILENO; descriptor++)
    if (fstat(descriptor, &open_already) == 0 && same_file(&about, &open_already)) return share(out, descriptor);

  if (!exists || S_ISREG(about.st_mode)) out->target = follow_links(path);
  if (!out->target) {
    out->descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
    check(out, out->descriptor >= 0);
  } else if (check(out, !exists || access(out->target, W_OK) == 0)) {
    create_temporary(out);
    release(out);
  }
  return report(out);
}

static bool same_folder(const char *first, const char *second) {
  char *a = text_format("%.*s.", folder_length(first), first), *b = text_format("%.*s.", folder_length(second), second);
  struct stat about_a, about_b;
  bool same = stat(a, &about_a) == 0 && stat(b, &about_b) == 0 && same_file(&about_a, &about_b);
  free(a);
  free(b);
  return same;
}

bool output_replaces(const output *out, const char *path) {
  char *other = out->target && path ? follow_links(path) : NULL;
  bool same = other && strcmp(other + folder_length(other), out->target + folder_length(out->target)) == 0 &&
              same_folder(other, out->target);
  free(other);
  return same;
}

static des_status refuse_if_target(const des_input *input, void *out) {
  return *input->path && output_replaces(out, input->path) ? DES_ERROR_ARGUMENT : DES_OK;
}

bool output_spares_reader(output *out) {
  if (out->is_input) return false;
  if (!out->reader || !out->target || access(out->target, F_OK) != 0) return true;
  des_status status = des_model_inputs(out->reader, refuse_if_target, out);
  if (status == DES_OK) return true;
  allocated(status == DES_ERROR_MEMORY ? NULL : out);
  console_say("writing %s would overwrite a file that the model reads; choose another name", out->name);
  out->is_input = true;
  return false;
}

bool output_shares_stream(const output *first, const output *second) {
  struct stat a, b;
  return first->name && second->name && !first->target && !second->target && fstat(first->descriptor, &a) == 0 &&
         fstat(second->descriptor, &b) == 0 && same_file(&a, &b) && (!S_ISCHR(a.st_mode) || isatty(first->descriptor));
}

void output_spare_existing(output *out) {
  struct stat about;
  if (!out->target || stat(out->target, &about) != 0 || about.st_size == 0) return;
  char *partial = text_format("%s.partial", out->target);
  console_say("%s is left as it was; the partial results go to %s", out->name, partial);
  free(out->name);
  free(out->target);
  out->name = text_copy(partial);
  out->target = partial;
}

/* stdio forgets why a write failed, so the stream writes through this. */
static ssize_t write_all(void *cookie, const char *bytes, size_t size) {
  output *out = cookie;
  for (size_t done = 0; done < size && !out->error;) {
    ssize_t written = write(out->descriptor, bytes + done, size - done);
    if (written >= 0)
      done += (size_t)written;
    else
      check(out, errno == EINTR);
  }
  return out->error ? 0 : (ssize_t)size;
}

FILE *output_begin(output *out) {
  if (out->stream) return out->stream;
  if (out->target) create_temporary(out);
  return out->stream = allocated(fopencookie(out, "w", (cookie_io_functions_t){.write = write_all}));
}

bool output_commit(output *out) {
  fflush(out->stream);
  if (!output_spares_reader(out)) {
    release(out);
    return false;
  }
  if (out->target && !out->error && check(out, fsync(out->descriptor) == 0 || errno == EINVAL))
    check(out, rename(out->temporary, out->target) == 0);
  if (out->target) release(out);
  return report(out);
}

void output_close(output *out) {
  if (!out->name) return;
  release(out);
  free(out->name);
  free(out->target);
  *out = (output){0};
}
