/* SHA-256, as FIPS 180-4 defines it. */
#ifndef DES_HOST_MODEL_SHA256_H
#define DES_HOST_MODEL_SHA256_H

#include <stddef.h>
#include <stdint.h>

typedef struct des_sha256 {
  uint32_t words[8]; /* the digest, once finished */
  uint64_t size;
  unsigned char block[64];
} des_sha256;

des_sha256 des_sha256_start(void);
void des_sha256_add(des_sha256 *hash, const void *bytes, size_t size);
void des_sha256_finish(des_sha256 *hash, char hexadecimal[65]);

#endif
