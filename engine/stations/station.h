/* The state of stations and their network.
 *
 * At rest, no job waits while a server is free, and none is blocked while its target has room. A draw or a function
 * that fails is a fault of the simulation; the move is then finished with a harmless value, so nothing here returns
 * a status from the midst of one. */
#ifndef DES_STATIONS_STATION_H
#define DES_STATIONS_STATION_H

#include <desrun/engine/stations.h>

#include "queueing/capacity.h"
#include "queueing/eviction.h"
#include "queueing/line.h"
#include "queueing/meter.h"
#include "random/stream.h"
#include "stations/routing.h"

enum { DES_MOST_CLASSES = 1000 };

/* A job whose start was undone keeps the service time that it drew, and its place among the evicted. */
enum { DES_NOT_STARTED = -1, DES_START_UNDONE = -2 };

/* Bits that follow those of des_rule. Being observed, and being at a workshop, count as rules so that arrivals test for
 * all at once. */
enum {
  DES_RULES = DES_BALK + 1,
  DES_ROUTE_RULE = DES_RULES,
  DES_OBSERVED_RULE,
  DES_WORKSHOP_RULE,
  DES_ESCALATION_RULE
};

/* How a part leaves that has become one with another job. */
enum { DES_ABSORBED = UINT8_MAX };

typedef struct des_network des_network;

/* What is measured, for a whole station and again for each named class. */
typedef struct des_flow {
  des_gauge waiting, serving; /* `serving` includes the blocked */
  des_meter meter;
  des_gauge blocked, shared_effort; /* the latter is the servers at work, where one may have several jobs */
} des_flow;

typedef struct des_escalation {
  bool is_given;
  double after, priority;
} des_escalation;

/* One class at one station. Class 0 is no class, and its rules stand for classes that have none of their own. */
typedef struct des_treatment {
  unsigned given, own; /* a bit for each rule, and for the route */
  uint32_t job_class;
  bool is_plain; /* it is of no class, and its station has neither quantiles nor extras */
  des_station *station;
  des_route *route;
  uint64_t entered;                           /* by hand, not from a source */
  bool is_fed;                                /* by a source, or by hand once the run has begun */
  bool is_fed_whole_jobs;                     /* by a source, other than with copies */
  bool is_reached, is_overflowed_to, can_end; /* scratch, as is the next: see reach.c and fork_checks.c */
  struct des_treatment *next_reached;
  des_quantity rules[DES_RULES];
  des_flow flow;
  des_route *overflows[DES_ENDS_OF_VISITS]; /* its own only, as is the next */
  des_escalation escalation;
  uint64_t last_chain; /* see overflow.c */

  /* At a workshop. The lists are by des_tenure, and NULL where the class has none of its own. */
  struct des_lane *lane;
  struct des_need_list *needs[3];
  struct des_changeover *changeovers; /* from this class */
  size_t changeover_count, changeover_capacity;
  uint32_t in_open_batch;
  bool is_occupied, is_barred; /* false, but in a search for deadlocks: jobs are here; none gets through */
} des_treatment;

struct des_station_job {
  des_place place; /* under sharing, its priority is the shared work at which it ends */
  des_station *station;
  des_treatment *treatment;
  double entered;
  union {
    double started; /* until it has, DES_NOT_STARTED or DES_START_UNDONE */
    des_first_start first_start;
  };
  uint32_t event, job_class;
  uint64_t id;
  des_leave on_leave;
  void *context;
  double duration; /* kept only where service may be interrupted */
  union {
    double remaining;        /* likewise, at a plain station */
    uint64_t ticket;         /* while it waits at a workshop: see des_rank */
    const des_route *way;    /* of a copy that has yet to set out */
    struct des_stint *stint; /* there, while it leads one, and once its service has ended */
  };
  des_request *kept; /* see kept.c; NULL whenever the record is free */
  uint32_t record;   /* from 1, and kept from job to job, so the numbers in use are dense */
  des_reset_mark resets;
  uint8_t end;    /* a des_station_job_end, or DES_ABSORBED */
  bool is_tagged; /* for a binding */
  des_network *network;
  struct des_job_numbers *numbers; /* see fields.h */
};

_Static_assert(sizeof(des_station_job) < 200, "long lines must stay small");

/* What a server was last made ready for. */
typedef struct des_setup {
  double left; /* of the changeover to it */
  uint32_t job_class;
  bool is_made;
} des_setup;

/* What breaks down: a whole station, or one of the servers of a workshop that tells them apart. */
typedef struct des_machine {
  des_place place; /* among those that wait for a crew */
  des_station *station;
  size_t number; /* of a server, from 1 */
  bool is_down, repair_has_begun;
  uint32_t event;
  double until;          /* the next breakdown or repair; INFINITY if none is under way */
  double duration, left; /* of the present time up or down */
  double speed;          /* of its crew */
  uint64_t ticket;
  des_request *crew;
  size_t working; /* stints, where it wears only when busy */
  struct des_stint *stint;
  des_setup setup;
} des_machine;

struct des_station {
  des_object object;
  des_network *network;
  des_treatment **treatments; /* by class */
  des_discipline discipline;
  des_preemption preemption;
  bool tracks_serving; /* whether `serving` is kept: only preemption, breakdowns and sharing need it */
  bool has_breakdowns, wears_when_busy, is_to_refill, is_stuck;
  unsigned rules_given; /* as des_treatment's `given`, for any class */
  size_t queue_limit;
  des_line waiting, serving; /* empty at a workshop, which has its own */
  des_line blocked;          /* jobs of any station that wait to get in here */
  des_flow flow;
  des_capacity capacity;
  des_quantiles quantiles;
  des_stream *stream;
  struct des_workshop *workshop; /* NULL at a plain station */

  double servers; /* when it is up */
  des_quantity up, down;
  des_uptime uptime;
  des_machine whole;
  des_gauge downtime;
  struct {
    double work, as_of, rate; /* what each job has received, when that was worked out, and how fast it grows */
    uint32_t event;
  } sharing;

  unsigned overflows_given; /* a bit for each end of a visit that has a route, for any class */
  bool pushes_out;
  struct {
    const des_station_job *job;
    double priority;
  } pusher; /* a job that has made room, and has drawn its priority for that */

  des_label place; /* where the model declares it, if the binding knows */
  bool has_lost_servers, preempt_was_checked;
  size_t treatment_capacity;
  uint32_t index;
  des_station *next, *next_to_refill;
  des_station *next_to_clear, *blocked_by; /* scratch for the search for deadlocks, as are `is_stuck` and the next */
  double stuck_servers;
};

typedef struct des_class {
  char *name;
  uint32_t index;
  bool is_used, has_rules, was_warned_of;
  bool may_leave;  /* scratch for reports */
  des_meter meter; /* of the jobs that leave the network with this class */
} des_class;

struct des_network {
  des_object object;
  des_pool jobs, stints;
  uint64_t jobs_made;
  uint64_t others_gone; /* jobs that have left and are not among the meter's served */
  des_meter meter;
  des_leave on_leave;
  void *leave_context;
  void (*on_visit)(const des_visit *visit, void *context);
  void *visit_context;
  des_quantiles quantiles;

  des_station *first_station, *last_station;
  uint32_t records;
  uint32_t station_count, class_count; /* class 0 included */
  des_class **classes;                 /* NULL at 0 */
  size_t class_capacity;
  des_names class_names;
  struct des_fields *fields;   /* NULL until one is named */
  struct des_transit *transit; /* NULL until there is a fork or an overflow */
  bool slip_was_reported;
  bool has_exit_listeners; /* more than the plain meter: quantiles, extras, classes, kept units, copies, an observer */
  bool is_fed_anywhere;    /* by a source whose route is a function */
  bool is_open, has_limits, deadlock_was_reported;
  bool has_workshops, has_kept_units, kept_deadlock_was_reported;
  bool end_was_checked;
  bool classes_were_checked; /* since one last came into use or got its first rule */
  /* A hash of everything declared or done from outside, so that theory is shown only for the network it was found for.
   */
  uint64_t fingerprint;
};

DES_INLINE bool des_has_rule(const des_treatment *treatment, int rule) { return treatment->given >> rule & 1; }

/* Whether the rule of patience or of balking can make a job leave. An endless limit is no rule at all. */
static inline bool des_may_give_up(const des_treatment *treatment, int rule) {
  const des_quantity *limit = &treatment->rules[rule];
  return des_has_rule(treatment, rule) && (limit->distribution || limit->function || limit->value < INFINITY);
}

DES_INLINE des_station *des_choose_by_chance(const des_route *route, des_station_job *job, des_stream *stream) {
  /* A last leg, which leaves, always reaches 1. Counting has no branch to mispredict. */
  const struct des_leg *leg = route->legs;
  if (leg->up_to < 1) {
    double chance = des_uniform(stream);
    for (size_t i = 0; i < route->count; i++) leg += chance >= route->legs[i].up_to;
  }
  if (DES_UNLIKELY(leg->job_class != DES_SAME_CLASS)) job->job_class = leg->job_class;
  return leg->station;
}

/* network.c */
des_status des_network_of(des_sim *sim, des_network **network);
des_status des_network_class(des_network *network, const char *name, uint32_t *index);
des_status des_network_check_at_rest(const des_network *network);
void des_fingerprint(des_network *network, const char *what, double value);
void des_fingerprint_quantity(des_network *network, const des_quantity *quantity);

/* For the check of misspelt classes: jobs can have this class; some station has a rule for it. Both take class 0. */
void des_network_note_use(des_network *network, uint32_t job_class);
void des_network_note_rule(des_network *network, uint32_t job_class);
void des_network_leave_later(des_network *network, des_station_job *job);

static inline const char *des_class_name(const des_network *network, uint32_t index) {
  return index ? network->classes[index]->name : NULL;
}

/* station.c */
extern const des_object_kind des_station_kind;
/* Like des_station_new. `prepare`, which may be NULL, can set the extras; if it fails, nothing is left behind. */
typedef des_status (*des_preparation)(des_object *object, const void *context);
des_status des_station_make(des_sim *sim, const char *name, const des_station_options *options, des_preparation prepare,
                            const void *context, des_station **made);
des_status des_station_check_options(des_sim *sim, const des_station_options *options);
des_status des_station_check_rule(des_sim *sim, des_discipline discipline, des_rule rule, const des_quantity *quantity);
des_status des_station_check_breakdowns(des_sim *sim, const des_quantity *up, const des_quantity *down);
bool des_station_add_treatment(des_station *station, uint32_t job_class);
void des_station_give_route(des_station *station, uint32_t job_class, des_route *route);
des_status des_fail_no_service(const des_station *station, uint32_t job_class);

/* Checks that jobs of the class can be served there, and finds its index. */
des_status des_station_expect(des_station *station, const char *job_class, uint32_t *index);

/* des_station_enter, where `receive`, unless it is NULL, takes each new job to the station. */
des_status des_station_put_in(des_station *station, const char *job_class, size_t count, des_leave on_leave,
                              void *context, void (*receive)(des_station_job *job, void *receiver), void *receiver);

/* sequences.c */
void des_network_check_sequences(des_network *network);

/* stranded_jobs.c */
bool des_station_can_progress(const des_object *object);
bool des_station_warn_if_stranded(const des_object *object, bool is_idle);
size_t des_station_count_stranded(const des_object *object);
bool des_end_of_service_is_needed(const void *job);

/* checks.c */
bool des_network_has_exit(const des_network *network);

/* reach.c */

/* Sets `is_reached` of each class at each station, from where jobs have come in so far and from the routes. */
void des_network_find_reach(const des_network *network);
void des_network_find_reach_without_copies(const des_network *network);

/* What can befall a class at a station. Needs des_network_find_reach. */
unsigned des_possible_mishaps(const des_station *station, const des_treatment *treatment);

/* Whether a job that is inside the network can end its visit other than by service. Needs the same. */
bool des_may_end_unserved(const des_station *station, const des_treatment *treatment);

/* unfinished.c */

/* Counts those inside, for every meter of the network and its stations. */
void des_network_count_unfinished(const des_network *network);

/* measures.c */
void des_station_report(const des_object *object, des_report *report);
void des_station_reset(des_object *object);
des_status des_station_equip(des_object *object);
des_status des_station_equip_class(des_station *station, uint32_t job_class);
void des_flow_free(des_flow *flow, const des_object *station);

/* network_measures.c */
void des_network_report(const des_object *object, des_report *report);
void des_network_reset(des_object *object);
des_status des_network_equip(des_object *object);

/* overflow.c */
void des_network_settle(des_network *network);

/* For the end of a change made from outside the run loop, which otherwise sees to it. */
static inline void des_settle_if_asked(des_network *network) {
  if (DES_UNLIKELY(network->object.sim->attention & DES_ATTEND_MOVES)) des_network_settle(network);
}

/* flow.c */
extern const des_event_type des_end_of_service;
void des_station_arrive(des_station *station, uint32_t job_class);
void des_station_receive(des_station *station, des_station_job *job);
void des_station_receive_since(des_station *station, des_station_job *job, double since);
void des_station_finish(des_station *station, des_station_job *job);

/* For a job of a workshop whose service has ended. */
void des_station_finish_stint(des_station *station, des_station_job *job);

/* servers.c */
extern const des_capacity_owner des_station_capacity_calls;
void des_station_change_capacity(des_station *station);

/* Likewise, for a change of shift or of state. */
void des_station_follow_schedule(des_station *station);

/* assembly.c: for a part, the class at the same station that it leaves as; NULL if it keeps its own. */
des_treatment *des_product_of(const des_treatment *treatment);

/* lines.c: whether a job of that class that came now would start at once, evicting no one; and would not be refused. */
bool des_station_could_start(const des_station *station, uint32_t job_class);
bool des_station_has_room_for(const des_station *station, uint32_t job_class);

/* At a plain station. */
DES_INLINE bool des_station_has_free_server(const des_station *station) {
  return station->flow.serving.value < station->capacity.count;
}

/* For a job of any class. A workshop may have room for some without it: see des_station_has_room_for. */
DES_INLINE bool des_station_has_room(const des_station *station) {
  if (DES_LIKELY(station->queue_limit == SIZE_MAX)) return true;
  if (station->discipline == DES_SHARING)
    return station->flow.serving.value < station->capacity.count + (double)station->queue_limit;
  if (station->workshop) return station->flow.waiting.value < (double)station->queue_limit;
  return station->waiting.count < station->queue_limit || des_station_has_free_server(station);
}

/* Must be called in every event that changes the station's gauges. */
static inline void des_station_tell_observer(const des_station *station) {
  const des_observer *observer = station->object.sim->observer;
  if (observer) observer->station_changed(&station->object);
}

/* Under sharing, room comes with servers, even if blocked jobs would hold them all. */
static inline bool des_station_would_unblock(const des_station *station, double servers) {
  return station->discipline == DES_SHARING && station->blocked.first &&
         station->flow.serving.value < servers + (double)station->queue_limit;
}

/* NULL after a fault. */
DES_INLINE des_station_job *des_station_job_new(des_network *network, uint32_t job_class) {
  des_sim *sim = network->object.sim;
  des_station_job *job = des_pool_take(&sim->allocator, &network->jobs);
  if (DES_UNLIKELY(!job)) {
    des_fault(sim, des_fail_memory(sim));
    return NULL;
  }
  job->entered = sim->now;
  job->event = DES_NO_SLOT;
  job->job_class = job_class;
  job->id = ++network->jobs_made;
  if (DES_UNLIKELY(!job->record)) {
    job->record = ++network->records;
    job->network = network;
  }
  job->is_tagged = false;
  job->on_leave = NULL;
  job->context = NULL;
  return job;
}

/* sharing.c */
void des_sharing_start(des_station *station, des_station_job *job, double work);
void des_sharing_update(des_station *station);

#endif
