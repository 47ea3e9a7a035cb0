#include "recording/moves.h"

static void tell(const des_moves *moves, des_move move) { moves->onlooker->move(&move, moves->onlooker->context); }

static size_t oldest_transit(const des_moves *moves) {
  return moves->ended > DES_MOST_IN_TRANSIT ? moves->ended - DES_MOST_IN_TRANSIT : 0;
}

static struct des_transit *transit_at(des_moves *moves, size_t index) {
  return &moves->transits[index % DES_MOST_IN_TRANSIT];
}

static void let_leave(const des_moves *moves, const struct des_transit *transit) {
  if (!transit->has_arrived) tell(moves, transit->move);
}

void des_moves_arrive(des_moves *moves, uint64_t job, const char *job_class, const char *station, double time) {
  des_move move = {.time = time, .to = station, .job_class = job_class};
  for (size_t i = moves->ended; i-- > oldest_transit(moves);) {
    struct des_transit *transit = transit_at(moves, i);
    if (transit->job != job) continue;
    transit->has_arrived = true;
    move.from = transit->move.from;
    move.kind = transit->move.kind == DES_MOVE_UNSERVED ? DES_MOVE_UNSERVED : DES_MOVE_SERVED;
    break;
  }
  tell(moves, move);
}

void des_moves_end_visit(des_moves *moves, const des_visit *visit) {
  bool was_never_admitted = (visit->end == DES_LOST || visit->end == DES_BALKED) && visit->arrived == visit->left;
  if (was_never_admitted) des_moves_arrive(moves, visit->job, visit->job_class, visit->station, visit->left);
  struct des_transit *transit = transit_at(moves, moves->ended);
  if (moves->ended++ >= DES_MOST_IN_TRANSIT) let_leave(moves, transit);
  *transit = (struct des_transit){.job = visit->job,
                                  .move = {visit->left, visit->station, NULL, visit->job_class,
                                           visit->end == DES_SERVED ? DES_MOVE_JOINED : DES_MOVE_UNSERVED}};
}

void des_moves_exit(des_moves *moves) {
  for (size_t i = moves->ended; i-- > oldest_transit(moves);) {
    struct des_transit *transit = transit_at(moves, i);
    if (transit->has_arrived || transit->move.kind != DES_MOVE_JOINED) continue;
    transit->move.kind = DES_MOVE_SERVED;
    return;
  }
}

void des_moves_settle(des_moves *moves) {
  for (size_t i = oldest_transit(moves); i < moves->ended; i++) let_leave(moves, transit_at(moves, i));
  moves->ended = 0;
}

bool des_moves_ask(des_moves *moves, const des_allocator *allocator, uint32_t process, const char *resource,
                   double time) {
  if (!des_reserve(allocator, &moves->last_asked, &moves->process_capacity, (size_t)process + 1, sizeof(char *)))
    return false;
  while (moves->process_count <= process) moves->last_asked[moves->process_count++] = NULL;
  tell(moves, (des_move){.time = time, .from = moves->last_asked[process], .to = resource});
  moves->last_asked[process] = resource;
  return true;
}

void des_moves_end_process(des_moves *moves, uint32_t process, double time) {
  if (process >= moves->process_count || !moves->last_asked[process]) return;
  tell(moves, (des_move){.time = time, .from = moves->last_asked[process]});
  moves->last_asked[process] = NULL;
}
