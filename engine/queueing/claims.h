/* Waiting for several resources at once.
 *
 * A claimant is a line of those who need the same things: the jobs of a station, repairs, or requests. Only its first
 * can be the next to start, so a freed unit chooses among claimants, and never looks along a line. */
#ifndef DES_QUEUEING_CLAIMS_H
#define DES_QUEUEING_CLAIMS_H

#include <desrun/engine/staff.h>

#include "queueing/resource.h"

typedef struct des_claimant des_claimant;

/* Lower goes first, field by field. Tickets are drawn on joining a line. */
typedef struct des_rank {
  double priority, since;
  uint64_t ticket;
} des_rank;

/* A claimant's place in a line of claimants. */
typedef struct des_claim {
  des_place place;
  des_claimant *claimant;
} des_claim;

/* One way to meet a need. The options of a need stand together. */
typedef struct des_option {
  des_claim watch;
  des_line *watchers; /* the resource's, for this amount */
  des_resource *resource;
  double amount, speed;
  des_gauge *usage;                       /* the units that the claimant's station holds; may be NULL */
  struct des_option *next_naming, **link; /* among all that name the resource */
  bool is_last, is_kept, is_first_naming; /* the third: no earlier option of the claimant names the resource */
} des_option;

typedef struct des_choice {
  size_t count;
  const des_option *options[2 * DES_MOST_NEEDS];
} des_choice;

typedef struct des_claimant_kind {
  /* Finds the rank of its first; false if none waits, or if more than resources are lacking. */
  bool (*rank)(const des_claimant *claimant, des_rank *rank);
  /* Starts its first with des_take, and calls des_reconsider. */
  void (*start)(des_claimant *claimant, const des_choice *choice);
  /* Whether changes of shift alone can ever let its first get on. It may err only towards true. */
  bool (*can_progress)(const des_claimant *claimant);
  /* For one that `makes_way`: evicts its owner's other work if its first can then start, and tells whether it can. */
  bool (*make_way)(des_claimant *claimant);
} des_claimant_kind;

struct des_claimant {
  des_claim candidacy;
  const des_claimant_kind *kind;
  des_sim *sim;
  des_line line;
  des_option *options;
  size_t option_count;
  des_rank rank;
  enum { DES_UNLISTED, DES_IS_CANDIDATE, DES_IS_SET_ASIDE, DES_IS_WATCHING } listing;
  size_t watched_from, watched_to; /* among its options */
  bool overlaps;                   /* whether two needs name one resource */
  bool makes_way;
  bool has_started; /* whether its line is of work that was interrupted */
  bool has_token;   /* whether its line holds only a sign that some wait elsewhere */
};

/* The units that a claimant obtains are held by one request for each need, of such a kind, chained by `hold.next`. */
typedef struct des_hold_kind {
  des_request_kind request;
  void (*evicted)(void *holder, des_preemption preemption); /* must end all the holder's holds */
  bool (*ends_now)(const void *holder);
  bool ends_by_itself; /* even if no work is left in the simulation, as a repair does */
} des_hold_kind;

typedef struct des_dispatcher {
  des_object object;
  des_line candidates, set_aside;
  des_resource *freed; /* those whose free units have yet to be offered */
  size_t tokens;       /* how many claimants wait without counting in their resources' lengths */
  bool is_running;
  bool is_ending_work; /* whether some holder's work has ended, while its jobs move on one by one */
  bool is_awaiting;    /* see des_await_other_changes */
  bool may_call_model; /* whether it was set going by a station, whose moves may run the model's functions */
} des_dispatcher;

/* needs.c */

/* `what` names the list in messages. */
des_status des_check_needs(des_sim *sim, const char *what, des_tenure tenure, const des_need *needs, size_t count);

des_status des_check_needs_together(des_sim *sim, const des_need *needs, size_t count, const des_need *taken,
                                    size_t taken_count);

/* A checked list, as one block to pass to des_free. Its resources then last as long as the simulation. */
typedef struct des_need_list {
  size_t count;
  des_need needs[];
} des_need_list;
des_need_list *des_copy_needs(des_sim *sim, const des_need *needs, size_t count);

/* Gives an empty claimant its needs, in place of any that it had. `taken`, which is kept beyond service, may be NULL,
 * as may `user`, the object by whose name the resources report the time. */
des_status des_enlist(des_claimant *claimant, const des_need *needs, size_t count, const des_need_list *taken,
                      const des_object *user);
void des_delist(des_claimant *claimant);

/* Finds units for all its needs: free ones, or those of holders worse than `priority`. */
bool des_choose(const des_claimant *claimant, double priority, des_choice *choice);

/* The first option of a need that its first cannot meet now; NULL if each could be met on its own. */
const des_option *des_first_lacking(const des_claimant *claimant);

/* Appends them, for a message. */
void des_describe_needs(const des_claimant *claimant, char *text, size_t size);

/* foresight.c */

typedef struct des_outlook {
  double time;                 /* for which the needs must be met without a break */
  bool counts_holders;         /* whether those who hold units now are taken to keep them */
  const des_capacity *servers; /* unless NULL, there must be more of these than `busy` too */
  double count, busy;          /* the first is their present number */
} des_outlook;

/* Whether shifts alone will ever bring all that its first needs. */
bool des_shifts_will_meet(const des_claimant *claimant, const des_outlook *outlook);

/* Whether each resource's `foreseen` units would meet the needs. */
bool des_foreseen_units_suffice(const des_claimant *claimant);

/* The units that one of that priority would never get, if nothing happened but changes of shift and repairs. */
double des_held_for_good(const des_resource *resource, double priority);

/* holds.c */

/* Takes the units for one of that rank, evicting if need be, and adds their hold to the chain. False after a fault. */
bool des_take(const des_option *option, const des_rank *rank, const des_hold_kind *kind, void *holder, bool has_held,
              des_request **chain);

typedef enum des_hold_end { DES_HOLD_IS_DONE, DES_HOLD_IS_BROKEN_OFF, DES_HOLD_IS_UNDONE } des_hold_end;

/* These free units without offering them, so that all that one change frees is offered together: see des_dispatch. */
void des_end_hold(des_request **link, des_hold_end end);
void des_end_holds(des_request **chain, des_hold_end end);
void des_reduce_hold(des_request *hold, double amount);
void des_tell_holder(des_request *evicted);

/* Accounts, at the resources, for one who has joined or left the claimant's line; and for one who gave up. */
void des_count_waiter(const des_claimant *claimant, double change);
void des_count_reneging(const des_claimant *claimant, double since);

/* claims.c */
des_status des_make_dispatcher(des_sim *sim);
void des_unlist(des_claimant *claimant);

/* After a claimant's first has changed, or may have become able to start. des_dispatch must follow. */
void des_reconsider(des_claimant *claimant);

/* After units of a resource that claimants name have become free. des_dispatch must follow. */
void des_offer(des_resource *resource);

/* Before a change of shift or of state. If others are due at this instant, no one starts until all have been made, or
 * work could start with a unit that is about to go, or be given away before the best could take it. */
void des_await_other_changes(des_sim *sim);

void des_dispatch_slowly(des_dispatcher *dispatcher, bool may_call_model);

DES_INLINE bool des_is_dispatched(const des_sim *sim) {
  return !sim->dispatcher->freed && !sim->dispatcher->candidates.first;
}

/* Whether no one who waits could start, and no change is pending, so that a newcomer who can start may. */
DES_INLINE bool des_may_start_at_once(const des_sim *sim) {
  return des_is_dispatched(sim) && !sim->dispatcher->is_awaiting;
}

/* Starts all who can, the best first. Called from within itself, it leaves that to the outer call. */
DES_INLINE void des_dispatch(des_sim *sim, bool may_call_model) {
  if (!des_is_dispatched(sim)) des_dispatch_slowly(sim->dispatcher, may_call_model);
}

static inline bool des_outranks(const des_rank *a, const des_rank *b) {
  if (a->priority != b->priority) return a->priority < b->priority;
  return a->since != b->since ? a->since < b->since : a->ticket < b->ticket;
}

static inline des_rank des_rank_of_request(const des_request *request) {
  return (des_rank){request->place.priority, request->place.since, request->ticket};
}

/* joint.c */
extern const des_request_kind des_joint_kind;

/* Answers the request or lines it up. It is new, and its object is the first resource of the checked needs. */
des_status des_request_jointly(des_request *request, const des_need *needs, size_t count);

/* The request that a holder of a resource stands for: itself, a joint request, or NULL for a station's. */
des_request *des_request_behind(des_request *holder);

/* Tells the resources that one who waits for them can give up. */
void des_note_timeout(const des_need *needs, size_t count);

/* Those that wait or hold there, a joint one being counted at one of its resources only. */
size_t des_resource_count_requests(const des_resource *resource);
bool des_is_joint(const des_claimant *claimant);
void des_free_joint_lines(des_resource *resource);

#endif
