#include "experiment/bytes.h"

#include <string.h>

#include "core/memory.h"

uint64_t des_double_bits(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

double des_bits_double(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

void des_store_integer(unsigned char *bytes, uint64_t value, size_t size) {
  for (size_t i = 0; i < size; i++) bytes[i] = (unsigned char)(value >> 8 * i);
}

uint64_t des_load_integer(const unsigned char *bytes, size_t size) {
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++) value |= (uint64_t)bytes[i] << 8 * i;
  return value;
}

void des_write_bytes(des_writer *writer, const void *bytes, size_t size) {
  if (writer->failed || size == 0) return;
  if (size > writer->capacity - writer->size &&
      !des_reserve(writer->allocator, &writer->bytes, &writer->capacity, writer->size + size + 256, 1)) {
    writer->failed = true;
    return;
  }
  memcpy(writer->bytes + writer->size, bytes, size);
  writer->size += size;
}

void des_write_integer(des_writer *writer, uint64_t value, size_t size) {
  unsigned char bytes[8];
  des_store_integer(bytes, value, size);
  des_write_bytes(writer, bytes, size);
}

void des_write_text(des_writer *writer, const char *text) {
  if (!text) text = "";
  des_write_bytes(writer, text, strlen(text) + 1);
}

const unsigned char *des_read_bytes(des_reader *reader, uint64_t size) {
  if (reader->failed || size > reader->left) {
    reader->failed = true;
    return NULL;
  }
  const unsigned char *start = reader->bytes;
  reader->bytes += size;
  reader->left -= (size_t)size;
  return start;
}

uint64_t des_read_integer(des_reader *reader, size_t size) {
  const unsigned char *bytes = des_read_bytes(reader, size);
  return bytes ? des_load_integer(bytes, size) : 0;
}

const char *des_read_text(des_reader *reader) {
  return (const char *)des_read_bytes(reader, strnlen((const char *)reader->bytes, reader->left) + 1);
}

void des_write_small(des_writer *writer, uint64_t value) {
  unsigned char bytes[10];
  size_t size = 0;
  for (; value >= 0x80; value >>= 7) bytes[size++] = (unsigned char)(value | 0x80);
  bytes[size++] = (unsigned char)value;
  des_write_bytes(writer, bytes, size);
}

uint64_t des_read_small(des_reader *reader) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    uint64_t byte = des_read_integer(reader, 1);
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  reader->failed = true;
  return 0;
}
