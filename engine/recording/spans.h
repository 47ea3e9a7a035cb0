/* A value's steps in bounded memory. When there are too many, those in the same stretch of time merge into a span,
 * which keeps their extremes and their average. A zeroed one is empty. */
#ifndef DES_RECORDING_SPANS_H
#define DES_RECORDING_SPANS_H

#include <desrun/engine/recording.h>

typedef struct des_spans {
  des_span items[DES_MAX_SPANS];
  size_t count;
  double width; /* of a stretch: 0, or a power of two, so that old stretches merge whole into new */
} des_spans;

/* `time` must not go back. */
void des_spans_add(des_spans *spans, double time, double value);

#endif
