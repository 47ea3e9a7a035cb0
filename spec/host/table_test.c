#include <stdlib.h>

#include "support/check.h"
#include "tables/table.h"

typedef struct budget {
  size_t allowed, held;
} budget;

static void *resize_within(void *context, void *block, size_t old_size, size_t new_size) {
  budget *limit = context;
  if (new_size > 0 && limit->allowed == 0) return NULL;
  limit->held += new_size - old_size;
  if (new_size == 0) {
    free(block);
    return NULL;
  }
  limit->allowed--;
  return realloc(block, new_size);
}

static const char scenarios[] = "Plans\nname;Nurse count;load;open\nZo\xeb;3;0,75;TRUE\n\n007;;x;false\nb;5;1;true\n";

static void gives_names_and_typed_cells(void **state) {
  (void)state;
  budget limit = {.allowed = SIZE_MAX};
  des_allocator allocator = {resize_within, &limit};
  char message[DES_TABLE_MESSAGE_SIZE];
  des_table *table = des_table_parse(&allocator, scenarios, strlen(scenarios), NULL, message, sizeof message);
  assert_non_null(table);
  assert_int_equal(des_table_rows(table), 3);
  assert_int_equal(des_table_columns(table), 4);
  assert_true(des_same_name(des_table_name(table, 1), "nurse_count"));

  static const des_cell_kind kinds[2][4] = {{DES_CELL_TEXT, DES_CELL_INTEGER, DES_CELL_FLOAT, DES_CELL_BOOLEAN},
                                            {DES_CELL_TEXT, DES_CELL_EMPTY, DES_CELL_STRAY, DES_CELL_BOOLEAN}};
  static const double numbers[2][4] = {{0, 3, 0.75, 1}, {0, 0, 0, 0}};
  des_cell cell;
  for (size_t row = 0; row < 2; row++) {
    for (size_t column = 0; column < 4; column++) {
      des_table_cell(table, row, column, &cell);
      assert_int_equal(cell.kind, kinds[row][column]);
      assert_near(cell.number, numbers[row][column], 0);
    }
  }
  des_table_cell(table, 0, 0, &cell);
  assert_string_equal(cell.text, "Zo\u00eb");
  assert_string_equal(des_table_written(table, 0, 2), "0,75");
  des_table_explain_stray(table, 1, 2, message, sizeof message);
  assert_contains(message, "row 5, column \"load\": \"x\" is not a number");
  des_table_free(&allocator, table);
  assert_int_equal(limit.held, 0);
}

static void survives_each_allocation_failing(void **state) {
  (void)state;
  const char *const texts[] = {scenarios, "wait\n1,5\n2,5\n"};
  for (size_t i = 0; i < 2; i++) {
    bool parsed = false;
    for (size_t allowed = 0; !parsed; allowed++) {
      budget limit = {.allowed = allowed};
      des_allocator allocator = {resize_within, &limit};
      char message[DES_TABLE_MESSAGE_SIZE];
      des_table *table = des_table_parse(&allocator, texts[i], strlen(texts[i]), NULL, message, sizeof message);
      parsed = table != NULL;
      if (parsed) assert_int_equal(des_table_columns(table), i ? 1 : 4);
      if (!parsed) assert_string_equal(message, "not enough memory");
      des_table_free(&allocator, table);
      assert_int_equal(limit.held, 0);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(gives_names_and_typed_cells),
                                     cmocka_unit_test(survives_each_allocation_failing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
