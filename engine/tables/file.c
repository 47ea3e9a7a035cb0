#include "tables/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"

enum { PIPE_BLOCK = 1 << 16, MEGABYTE = 1 << 20 };

/* strerror_r returns its text under glibc with _GNU_SOURCE, and a status elsewhere. Its type tells which. */
static const char *text_returned(const char *text, const char *buffer) { return text ? text : buffer; }

static const char *text_in_buffer(int status, const char *buffer) { return status == 0 ? buffer : "unknown error"; }

static const char *error_text(int error, char *buffer, size_t size) {
  return _Generic(strerror_r(error, buffer, size), int
                  : text_in_buffer, default
                  : text_returned)(strerror_r(error, buffer, size), buffer);
}

static des_status failed(int error, size_t max_size, char *message, size_t message_size) {
  char words[128];
  switch (error) {
  case ENOMEM: snprintf(message, message_size, "not enough memory"); return DES_ERROR_MEMORY;
  case ENOENT:
  case ENOTDIR: snprintf(message, message_size, "no such file"); break;
  case EACCES: snprintf(message, message_size, "no permission to read it"); break;
  case EISDIR: snprintf(message, message_size, "it is a folder, not a file"); break;
  case EFBIG:
    snprintf(message, message_size, "it is larger than the limit of %g MB", (double)max_size / MEGABYTE);
    break;
  default: snprintf(message, message_size, "%s", error_text(error, words, sizeof words));
  }
  return DES_ERROR_FILE;
}

/* Returns an errno. The size that stat gives is only a hint: pipes have none, and files grow. */
static int read_all(const des_allocator *allocator, int descriptor, size_t max_size, des_file *file) {
  struct stat about;
  if (fstat(descriptor, &about) != 0) return errno;
  if (S_ISDIR(about.st_mode)) return EISDIR;
  if ((uintmax_t)about.st_size > max_size) return EFBIG;

  size_t capacity = (size_t)about.st_size + 2;
  file->bytes = des_allocate(allocator, capacity, 1);
  if (!file->bytes) return ENOMEM;
  for (;;) {
    bool full = file->size + 1 == capacity;
    if (full && !des_reserve(allocator, &file->bytes, &capacity, capacity + PIPE_BLOCK, 1)) return ENOMEM;
    ssize_t got = read(descriptor, file->bytes + file->size, capacity - 1 - file->size);
    if (got < 0) return errno;
    if (got == 0) break;
    file->size += (size_t)got;
    if (file->size > max_size) return EFBIG;
  }
  file->bytes[file->size] = '\0';
  return 0;
}

des_status des_read_file(const des_allocator *allocator, const char *path, size_t max_size, des_file *file,
                         char *message, size_t message_size) {
  *file = (des_file){0};
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return failed(errno, max_size, message, message_size);
  int error = read_all(allocator, descriptor, max_size, file);
  close(descriptor);
  if (!error) return DES_OK;
  des_free(allocator, file->bytes);
  *file = (des_file){0};
  return failed(error, max_size, message, message_size);
}

/* A file that is there but cannot be reached counts, so that reading it tells why. */
static bool is_there(const char *path) { return access(path, F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR); }

bool des_find_file(const char *path, const char *beside, char *found, size_t found_size, char *message,
                   size_t message_size) {
  const char *slash = beside && path[0] != '/' ? strrchr(beside, '/') : NULL;
  int folder_length = slash ? (int)(slash + 1 - beside) : 0;
  if (strlen(path) + (size_t)folder_length >= found_size) {
    snprintf(message, message_size, "the path is too long");
    return false;
  }
  snprintf(found, found_size, "%s", path);
  if (is_there(found)) return true;
  if (!slash) {
    snprintf(message, message_size, "no such file%s", path[0] == '/' ? "" : " in the working folder");
    return false;
  }
  snprintf(found, found_size, "%.*s%s", folder_length, beside, path);
  if (is_there(found)) return true;
  snprintf(message, message_size, "no such file in the working folder or in %.*s", folder_length, beside);
  return false;
}
