/* Hints to the compiler about hot and rare paths, and a few macros. Code that includes this may `assert` its own
 * invariants, in constant time; a caller's mistake gets a status, never an assertion. */
#ifndef DES_CORE_COMPILER_H
#define DES_CORE_COMPILER_H

#include <assert.h>
#include <stddef.h>

#if defined(__GNUC__)
#define DES_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define DES_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define DES_INLINE static inline __attribute__((always_inline))
#define DES_OUT_OF_LINE __attribute__((noinline))
#define DES_COLD __attribute__((cold, noinline))
#define DES_MAYBE_UNUSED __attribute__((unused))
#define DES_PREFETCH(address) __builtin_prefetch(address)
#else
#define DES_LIKELY(condition) (condition)
#define DES_UNLIKELY(condition) (condition)
#define DES_INLINE static inline
#define DES_OUT_OF_LINE
#define DES_COLD
#define DES_MAYBE_UNUSED
#define DES_PREFETCH(address) ((void)(address))
#endif

#define DES_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Returns from the caller with any status but DES_OK. */
#define DES_TRY(call)                                                                                                  \
  do {                                                                                                                 \
    des_status tried_ = (call);                                                                                        \
    if (DES_UNLIKELY(tried_ != DES_OK)) return tried_;                                                                 \
  } while (0)

#endif
