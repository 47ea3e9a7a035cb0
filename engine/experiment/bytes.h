/* Bytes that are the same on every machine: integers with the low byte first, IEEE 754 numbers, and texts that end
 * with a zero. */
#ifndef DES_EXPERIMENT_BYTES_H
#define DES_EXPERIMENT_BYTES_H

#include <desrun/engine/sim.h>

/* Once memory runs out it stays `failed` and takes no more. */
typedef struct des_writer {
  const des_allocator *allocator;
  unsigned char *bytes;
  size_t size, capacity;
  bool failed;
} des_writer;

/* Once it has run past the end it stays `failed`, and gives zeros and NULL. */
typedef struct des_reader {
  const unsigned char *bytes;
  size_t left;
  bool failed;
} des_reader;

uint64_t des_double_bits(double value);
double des_bits_double(uint64_t bits);

void des_store_integer(unsigned char *bytes, uint64_t value, size_t size);
uint64_t des_load_integer(const unsigned char *bytes, size_t size);

void des_write_bytes(des_writer *writer, const void *bytes, size_t size);
void des_write_integer(des_writer *writer, uint64_t value, size_t size);
/* Seven bits to a byte, so that a small number takes one. */
void des_write_small(des_writer *writer, uint64_t value);
/* NULL is written as empty. */
void des_write_text(des_writer *writer, const char *text);

const unsigned char *des_read_bytes(des_reader *reader, uint64_t size);
uint64_t des_read_integer(des_reader *reader, size_t size);
uint64_t des_read_small(des_reader *reader);
const char *des_read_text(des_reader *reader);

#endif
