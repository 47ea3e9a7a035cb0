/* A schedule of shifts, and how far it has got. */
#ifndef DES_QUEUEING_ROTA_H
#define DES_QUEUEING_ROTA_H

#include "queueing/capacity.h"

typedef struct des_rota {
  des_object *owner;
  const des_capacity_owner *calls;
  double start, most, least;
  uint64_t cycles;
  size_t current, count;
  size_t foreseen; /* scratch for foresight.c */
  uint32_t event;  /* the next change; DES_NO_SLOT in the last shift of a schedule that runs once */
  bool once;
  struct {
    double count, end; /* from the start of the cycle */
  } shifts[];
} des_rota;

static inline double des_cycle_length(const des_rota *rota) { return rota->shifts[rota->count - 1].end; }

static inline double des_shift_length(const des_rota *rota, size_t shift) {
  return rota->shifts[shift].end - (shift ? rota->shifts[shift - 1].end : 0);
}

/* Shifts are numbered from the start of the present cycle, and on into the next ones. Times are worked out from the
 * schedule's start, so that rounding does not build up. */
static inline double des_shift_end(const des_rota *rota, size_t shift) {
  uint64_t cycles = rota->cycles + shift / rota->count;
  double cycle_start = rota->start + (cycles ? (double)cycles * des_cycle_length(rota) : 0);
  return des_on_grid(rota->owner->sim, cycle_start + rota->shifts[shift % rota->count].end);
}

#endif
