/* Whole files in memory, for models and their data. No Lua here. */
#ifndef DES_TABLES_FILE_H
#define DES_TABLES_FILE_H

#include <desrun/engine/sim.h>

typedef struct des_file {
  char *bytes; /* followed by a zero byte; release with des_free */
  size_t size;
} des_file;

/* Reads a file, or a pipe to its end. Fails with DES_ERROR_MEMORY, or with DES_ERROR_FILE for one that is missing,
 * unreadable, a folder or larger than `max_size`. The message is the cause alone, such as "no such file". */
des_status des_read_file(const des_allocator *allocator, const char *path, size_t max_size, des_file *file,
                         char *message, size_t message_size);

/* Writes to `found` where `path` is: as given, or else in the folder of the file `beside`, which may be NULL.
 * If it is in neither, the message says where it was sought. */
bool des_find_file(const char *path, const char *beside, char *found, size_t found_size, char *message,
                   size_t message_size);

#endif
