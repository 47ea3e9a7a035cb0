#include "experiment/outcome.h"

#include <math.h>
#include <string.h>

#include "experiment/experiment.h"

#define FORM_1 UINT64_C(0x0174756f736564) /* "desout", then the number of the form */

typedef struct kept_outcome {
  des_outcome outcome;
  des_allocator allocator;
  unsigned char *bytes;
  size_t size;
  des_row rows[];
} kept_outcome;

void des_write_row(des_writer *rows, des_row row) {
  des_write_text(rows, row.name);
  des_write_integer(rows, des_double_bits(row.value), 8);
  des_write_integer(rows, row.batch, 4);
}

void des_write_note(des_writer *notes, des_note_kind kind, const char *text, uint64_t word, size_t float_count) {
  des_write_integer(notes, kind, 1);
  des_write_text(notes, text);
  des_write_integer(notes, word, 8);
  des_write_integer(notes, float_count, 2);
}

void des_write_float(des_writer *notes, double value) {
  float narrow = isnan(value) ? NAN : (float)value; /* processors differ in the sign of the NaNs they make */
  uint32_t bits;
  memcpy(&bits, &narrow, sizeof bits);
  des_write_integer(notes, bits, 4);
}

void des_write_long_note(des_writer *notes, des_note_kind kind, const des_writer *body) {
  notes->failed |= body->failed;
  des_write_note(notes, kind, NULL, body->size, 0);
  des_write_bytes(notes, body->bytes, body->size);
}

static bool read_row(des_reader *reader, des_row *row) {
  if (!reader->left) return false;
  row->name = des_read_text(reader);
  row->value = des_bits_double(des_read_integer(reader, 8));
  row->batch = des_read_integer(reader, 4);
  if (isnan(row->value) || row->batch > DES_MAX_BATCHES) reader->failed = true;
  return !reader->failed;
}

des_reader des_outcome_notes(const des_outcome *outcome) {
  return (des_reader){.bytes = outcome->remainder, .left = outcome->remainder_size};
}

bool des_read_note(des_reader *reader, des_note *note) {
  if (!reader->left) return false;
  uint64_t kind = des_read_integer(reader, 1);
  if (kind < DES_NOTE_WARNING || kind >= DES_NOTE_END) reader->failed = true;
  note->kind = (des_note_kind)kind;
  note->text = des_read_text(reader);
  note->word = des_read_integer(reader, 8);
  note->float_count = (size_t)des_read_integer(reader, 2);
  note->floats = des_read_bytes(reader, 4 * note->float_count);
  if (kind == DES_NOTE_FACTS || kind == DES_NOTE_PRESENTATION)
    note->body = (des_reader){.bytes = des_read_bytes(reader, note->word), .left = (size_t)note->word};
  return !reader->failed;
}

bool des_outcome_is_tolerated_failure(const des_outcome *outcome) {
  des_reader notes = des_outcome_notes(outcome);
  des_note first;
  return des_read_note(&notes, &first) && first.kind == DES_NOTE_FAILED;
}

double des_note_float(const des_note *note, size_t index) {
  if (index >= note->float_count) return NAN;
  uint32_t bits = (uint32_t)des_load_integer(note->floats + 4 * index, 4);
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* Fills in all but `rows`, at which it leaves the reader. */
static bool read_outcome(des_reader *reader, des_outcome *outcome) {
  if (des_read_integer(reader, 8) != FORM_1) return false;
  uint64_t status = des_read_integer(reader, 1);
  outcome->status = (des_status)status;
  outcome->events = des_read_integer(reader, 8);
  outcome->cause = des_read_text(reader);
  outcome->when = des_read_text(reader);
  outcome->traceback = des_read_text(reader);
  uint64_t remainder_size = des_read_integer(reader, 8);
  outcome->remainder = des_read_bytes(reader, remainder_size);
  outcome->remainder_size = (size_t)remainder_size;
  if (des_read_integer(reader, 8) != reader->left || reader->failed || status > DES_ERROR_FILE) return false;

  des_reader notes = des_outcome_notes(outcome), rows = *reader;
  for (des_note note; des_read_note(&notes, &note);) continue;
  for (des_row row; read_row(&rows, &row);) outcome->row_count++;
  return !notes.failed && !rows.failed;
}

/* Takes the writer's bytes over. */
static des_status adopt(const des_writer *writer, const des_outcome **outcome) {
  des_reader reader = {.bytes = writer->bytes, .left = writer->size};
  des_outcome fields = {0};
  bool damaged = !writer->failed && !read_outcome(&reader, &fields);
  kept_outcome *kept = NULL;
  if (!writer->failed && !damaged)
    kept = des_allocate(writer->allocator, 1, sizeof *kept + fields.row_count * sizeof(des_row));
  if (!kept) {
    des_free(writer->allocator, writer->bytes);
    return damaged ? DES_ERROR_ARGUMENT : DES_ERROR_MEMORY;
  }
  *kept = (kept_outcome){fields, *writer->allocator, writer->bytes, writer->size};
  kept->outcome.rows = kept->rows;
  for (size_t i = 0; i < fields.row_count; i++) read_row(&reader, &kept->rows[i]);
  *outcome = &kept->outcome;
  return DES_OK;
}

des_status des_outcome_assemble(const des_outcome *parts, const des_writer *rows, const des_outcome **outcome) {
  des_writer writer = {.allocator = rows->allocator, .failed = rows->failed};
  des_write_integer(&writer, FORM_1, 8);
  des_write_integer(&writer, parts->status, 1);
  des_write_integer(&writer, parts->events, 8);
  des_write_text(&writer, parts->cause);
  des_write_text(&writer, parts->when);
  des_write_text(&writer, parts->traceback);
  des_write_integer(&writer, parts->remainder_size, 8);
  des_write_bytes(&writer, parts->remainder, parts->remainder_size);
  des_write_integer(&writer, rows->size, 8);
  des_write_bytes(&writer, rows->bytes, rows->size);
  return adopt(&writer, outcome);
}

des_status des_outcome_build(const des_experiment *experiment, const des_outcome *parts, const des_outcome **outcome) {
  *outcome = NULL;
  if ((parts->row_count && !parts->rows) || (parts->remainder_size && !parts->remainder)) return DES_ERROR_ARGUMENT;
  for (size_t i = 0; i < parts->row_count; i++)
    if (!parts->rows[i].name || parts->rows[i].batch > DES_MAX_BATCHES) return DES_ERROR_ARGUMENT;
  des_writer rows = {.allocator = experiment->allocator};
  for (size_t i = 0; i < parts->row_count; i++) des_write_row(&rows, parts->rows[i]);
  des_status status = des_outcome_assemble(parts, &rows, outcome);
  des_free(rows.allocator, rows.bytes);
  return status;
}

des_status des_outcome_decode(const des_experiment *experiment, const void *bytes, size_t size,
                              const des_outcome **outcome) {
  *outcome = NULL;
  des_writer writer = {.allocator = experiment->allocator};
  des_write_bytes(&writer, bytes, size);
  return adopt(&writer, outcome);
}

size_t des_outcome_encode(const des_outcome *outcome, void *bytes, size_t size) {
  const kept_outcome *kept = (const kept_outcome *)outcome;
  if (size >= kept->size) memcpy(bytes, kept->bytes, kept->size);
  return kept->size;
}

void des_outcome_free(const des_outcome *outcome) {
  if (!outcome) return;
  kept_outcome *kept = (kept_outcome *)outcome;
  des_allocator allocator = kept->allocator;
  des_free(&allocator, kept->bytes);
  des_free(&allocator, kept);
}
