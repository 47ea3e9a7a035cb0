/* A summary as a tree of fields. The command's JSON and the table that des.experiment returns are both made of it. */
#ifndef DES_EXPERIMENT_DOCUMENT_H
#define DES_EXPERIMENT_DOCUMENT_H

#include <desrun/experiment/summary.h>

/* The "format" field. Fields may be added without changing it. */
enum { DES_DOCUMENT_FORMAT = 1 };

/* A short record or list suits one line. */
typedef enum des_shape { DES_RECORD, DES_SHORT_RECORD, DES_LIST, DES_SHORT_LIST } des_shape;

/* A key is NULL within a list, and for the whole. What is unknown is nil. */
typedef struct des_document_writer {
  void (*open)(void *context, const char *key, des_shape shape);
  void (*close)(void *context);
  void (*put)(void *context, const char *key, des_value value);
  /* The results to write, in order, then NULL. If this is NULL they are all written. */
  const des_estimate *(*result)(void *context, size_t scenario, size_t index);
  void *context;
} des_document_writer;

void des_write_document(const des_experiment *experiment, const des_summary *summary, const des_document_writer *to);

#endif
