#include "experiment/facts.h"

enum { HAS_UNFINISHED = 1, HAS_SKETCH = 2, SHARES_SKETCH = 4, EXTRA_BITS = 3 };

static void write_double(des_writer *bytes, double value) { des_write_integer(bytes, des_double_bits(value), 8); }
static double read_double(des_reader *bytes) { return des_bits_double(des_read_integer(bytes, 8)); }

/* The first key, then each bucket in use as its count and its step from the one before, then a count of 0. */
static void write_side(des_writer *bytes, const des_sketch_side *side) {
  des_write_integer(bytes, (uint32_t)side->first, 4);
  for (int32_t i = 0, last = 0; i < side->size; i++) {
    if (!side->counts[i]) continue;
    des_write_small(bytes, side->counts[i]);
    des_write_small(bytes, (uint64_t)(i - last));
    last = i;
  }
  des_write_small(bytes, 0);
}

static void write_sketch(des_writer *bytes, const des_sketch *sketch) {
  size_t size_at = bytes->size;
  des_write_integer(bytes, 0, 4);
  write_double(bytes, sketch->min);
  write_double(bytes, sketch->max);
  des_write_integer(bytes, sketch->bits_seen, 8);
  des_write_small(bytes, sketch->zeros);
  write_side(bytes, &sketch->negative);
  write_side(bytes, &sketch->positive);
  if (!bytes->failed) des_store_integer(bytes->bytes + size_at, bytes->size - size_at - 4, 4);
}

static bool has_weight(des_traits traits) {
  return des_is_weighted(traits) || des_kind_of(traits) == DES_MEASURE_QUANTILE;
}

void des_write_facts(des_facts_writer *facts, const des_measure *measure) {
  unsigned extras = measure->unfinished.count != 0 || measure->unfinished.time != 0 ? HAS_UNFINISHED : 0;
  if (measure->sketch) extras |= measure->sketch == facts->last_sketch ? SHARES_SKETCH : HAS_SKETCH;
  facts->last_sketch = measure->sketch;
  des_write_small(&facts->bytes, (uint64_t)measure->traits << EXTRA_BITS | extras);
  if (has_weight(measure->traits)) write_double(&facts->bytes, measure->weight);
  if (extras & HAS_UNFINISHED) {
    write_double(&facts->bytes, measure->unfinished.count);
    write_double(&facts->bytes, measure->unfinished.time);
  }
  if (measure->sketch && extras & HAS_SKETCH) write_sketch(&facts->bytes, measure->sketch);
}

des_facts_reader des_outcome_facts(const des_outcome *outcome) {
  des_reader notes = des_outcome_notes(outcome);
  for (des_note note; des_read_note(&notes, &note);)
    if (note.kind == DES_NOTE_FACTS) return (des_facts_reader){.bytes = note.body};
  return (des_facts_reader){0};
}

bool des_read_facts(des_facts_reader *reader, des_row_facts *row) {
  des_reader *bytes = &reader->bytes;
  if (!bytes->left) return false;
  uint64_t head = des_read_small(bytes);
  *row = (des_row_facts){.traits = (des_traits)(head >> EXTRA_BITS), .shares_sketch = head & SHARES_SKETCH};
  if (has_weight(row->traits)) row->weight = read_double(bytes);
  if (head & HAS_UNFINISHED) {
    row->unfinished.count = read_double(bytes);
    row->unfinished.time = read_double(bytes);
  }
  if (head & HAS_SKETCH) {
    size_t size = (size_t)des_read_integer(bytes, 4);
    reader->last_sketch = (des_reader){.bytes = des_read_bytes(bytes, size), .left = size};
  }
  if (head & (HAS_SKETCH | SHARES_SKETCH)) row->sketch = reader->last_sketch;
  return !bytes->failed;
}

static des_status merge_side(des_reader *bytes, const des_allocator *allocator, des_sketch *into, bool is_negative) {
  int64_t key = (int32_t)des_read_integer(bytes, 4);
  for (uint64_t count; (count = des_read_small(bytes));) {
    key += (uint32_t)des_read_small(bytes);
    DES_TRY(des_sketch_add_bucket(allocator, into, is_negative, key, count));
  }
  return DES_OK;
}

des_status des_merge_sketch(des_reader bytes, const des_allocator *allocator, des_sketch *into) {
  double min = read_double(&bytes), max = read_double(&bytes);
  uint64_t bits_seen = des_read_integer(&bytes, 8), zeros = des_read_small(&bytes);
  if (bytes.failed || zeros > UINT64_MAX - into->count) return DES_OK;
  into->min = into->count ? fmin(into->min, min) : min;
  into->max = into->count ? fmax(into->max, max) : max;
  into->bits_seen |= bits_seen;
  into->zeros += zeros;
  into->count += zeros;
  des_status status = merge_side(&bytes, allocator, into, true);
  if (status == DES_OK) status = merge_side(&bytes, allocator, into, false);
  return status == DES_ERROR_MEMORY ? status : DES_OK;
}
