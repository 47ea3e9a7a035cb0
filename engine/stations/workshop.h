/* A workshop is a station whose service needs more than a server and a job: shared resources, other jobs, a changeover,
 * a machine that has not worn out. Arriving, leaving, routing and measuring are as at a plain station.
 *
 * Its jobs wait in lanes, one for each set of needs, and the dispatcher starts the first of a lane: see
 * queueing/claims.c. One service is a stint, of one job or several. A stint that is interrupted stays whole, gives back
 * its server and its needs, and waits in its lane to resume. */
#ifndef DES_STATIONS_WORKSHOP_H
#define DES_STATIONS_WORKSHOP_H

#include "queueing/claims.h"
#include "stations/moves.h"

/* What a station has, for telling which cannot go together. */
enum {
  DES_HAS_NEEDS = 1 << 0,
  DES_HAS_TAKES = 1 << 1,
  DES_HAS_FREES = 1 << 2,
  DES_HAS_NEEDS_BY_CLASS = 1 << 3, /* or takes */
  DES_HAS_BATCH = 1 << 4,
  DES_HAS_ASSEMBLY = 1 << 5,
  DES_HAS_CHANGEOVER = 1 << 6,
  DES_HAS_EACH = 1 << 7,
  DES_HAS_WEAR = 1 << 8, /* by busy time, or with a crew */
  DES_HAS_HANDOVER = 1 << 9,
  DES_HAS_SERVICE_BY_CLASS = 1 << 10
};

typedef struct des_batching {
  size_t size, least;
  double wait;
} des_batching;

typedef struct des_changeover {
  uint32_t to;
  des_quantity time;
} des_changeover;

typedef struct des_design {
  unsigned features;
  des_station_options options;
  des_batching batch;
  double most_servers;
  bool pushes_out;
} des_design;

typedef struct des_lane des_lane;

typedef struct des_lane_line {
  des_claimant claimant;
  des_lane *lane;
} des_lane_line;

struct des_lane {
  des_lane_line
      waiting; /* jobs; at a station that assembles, the general lane has only its token, while a kit is whole */
  des_lane_line paused; /* stints */
  des_lane_line door;   /* has the token while the first job that is blocked outside would join this lane */
  des_place token;
  des_station *station;
  uint32_t job_class;             /* 0 for the general lane, which is the first */
  size_t parts;                   /* of its class in one kit */
  bool is_stuck, part_is_cut_off; /* scratch for the search for deadlocks */
  des_lane *next;
};

typedef struct des_stint {
  des_place place; /* among those running, or those paused */
  des_line jobs;
  des_station_job *leader; /* whose class sets the times: the first, or the part that becomes the product */
  uint64_t ticket;         /* the leader's, whose place in the job is taken by the stint */
  des_lane *lane;
  des_request *holds;
  des_machine *server; /* NULL unless servers are told apart */
  des_setup setup_before;
  double work, left;        /* at speed 1; `work` is NaN until it is drawn */
  double speed, kept_speed; /* the latter is that of what the job took here */
  double began, works_from; /* its latest start, and the end of the changeover then */
  size_t size, staying;     /* its jobs, and how many have yet to move on */
  uint32_t event, taken;    /* the second is how many of the leader's kept holds it took */
  bool is_first_run, is_relieved, is_blocked, is_spared;
} des_stint;

typedef struct des_workshop {
  unsigned features;
  des_lane *lanes;
  des_line running; /* by priority where that matters; without the blocked */
  double busy;      /* servers, the blocked included */
  uint32_t opening; /* the event that lets blocked jobs in */
  des_lane *door_lane;
  des_stint *ending; /* one whose jobs are moving on, until it is known whether its server is freed */

  des_batching batch;
  double oldest; /* when the longest wait for a batch began; NaN if that is not known */
  uint32_t batch_timer;
  des_stint *open_batch; /* the latest, which those who come at the instant of its start may join */

  uint32_t product;
  double kits; /* that the waiting parts would make */

  des_machine **servers;
  size_t server_count, server_capacity, servers_down;
  struct des_repairs {
    des_claimant claimant; /* of machines */
    des_station *station;
  } repairs;
  bool was_warned_of;
} des_workshop;

DES_INLINE des_stint *des_stint_at(des_place *place) { return (des_stint *)place; }

static inline des_rank des_rank_of_stint(const des_stint *stint) {
  return (des_rank){stint->place.priority, stint->place.since, stint->ticket};
}

/* Whether a server may have several jobs, so that the servers at work are counted apart from the jobs in service. */
DES_INLINE bool des_serves_groups(const des_station *station) {
  return station->workshop && station->workshop->features & (DES_HAS_BATCH | DES_HAS_ASSEMBLY);
}

DES_INLINE bool des_workshop_has_free_server(const des_station *station) {
  return station->workshop->busy - station->capacity.relieved < station->capacity.count;
}

static inline const des_need_list *des_needs_of(const des_station *station, uint32_t job_class, des_tenure tenure) {
  const des_need_list *own = station->treatments[job_class]->needs[tenure];
  return own ? own : station->treatments[0]->needs[tenure];
}

static inline unsigned des_list_features(des_tenure tenure, const char *job_class) {
  if (tenure == DES_FREES) return DES_HAS_FREES;
  unsigned list = tenure == DES_NEEDS ? DES_HAS_NEEDS : DES_HAS_TAKES;
  return job_class ? list | DES_HAS_NEEDS_BY_CLASS : list;
}

/* design.c */
extern const char *const des_tenure_names[3];
des_status des_check_design(des_sim *sim, const des_design *design);
des_design des_design_of(const des_station *station);

/* Checks that the station is empty and can have these features too, and makes it a workshop. The caller then adds them
 * with des_workshop_add. */
des_status des_workshop_prepare(des_station *station, unsigned features);
void des_workshop_add(des_station *station, unsigned features);
des_status des_lane_of(des_station *station, uint32_t job_class, des_lane **found);
void des_fingerprint_needs(des_network *network, const des_need *needs, size_t count);
void des_workshop_note_patience(const des_station *station);
void des_workshop_free(des_station *station);

/* lanes.c */
extern const des_claimant_kind des_waiting_kind, des_paused_kind, des_door_kind;

/* Whether a job of that class that came now would start at once, evicting no one. */
bool des_workshop_could_start(const des_station *station, uint32_t job_class);
void des_workshop_admit(des_station *station, des_station_job *job);
void des_lane_quit(des_station *station, des_station_job *job);

void des_lane_take(des_station *station, des_station_job *job, des_stint *stint);

/* After a job has joined the lane, or with NULL after one has left it. des_dispatch must follow. */
void des_lane_changed(des_lane *lane, const des_place *newcomer);
void des_reconsider_lanes(des_station *station);

/* After the line of those blocked outside has changed, or they have been let in as far as there is room. */
void des_workshop_watch_door(des_station *station);

/* stints.c */
extern const des_event_type des_end_of_stint;

/* NULL after a fault. */
des_stint *des_stint_new(des_lane *lane);

/* For a job that stands in no line. */
void des_stint_add(des_stint *stint, des_station_job *job);
void des_stint_run(des_stint *stint, const des_choice *choice, const des_rank *rank, bool may_call_model);

/* Stops the clock of a running stint, and takes it from among those running. */
void des_stint_halt(des_stint *stint);
void des_stint_free_server(des_stint *stint);

/* For a job whose service has ended, as it becomes blocked or ceases to be, and as it leaves. */
void des_stint_count_blocked(des_station_job *job, double change);
void des_stint_move_on(des_station_job *job);

/* interruptions.c */
extern const des_hold_kind des_stint_hold;
bool des_workshop_make_way(des_claimant *claimant);

/* Ends a stint of one job that was interrupted, and stands in no line. The job then no longer counts as waiting. */
void des_stint_disband(des_stint *stint);

/* Interrupts the stints for which there is no longer a server. */
void des_workshop_shed(des_station *station);
void des_workshop_hand_over(des_station *station);
void des_stint_set_relieved(des_stint *stint, bool is_relieved);

/* batches.c */
bool des_batch_is_ready(const des_station *station);
void des_batch_line_changed(des_station *station, const des_place *newcomer);
bool des_batch_is_open(const des_station *station);
void des_batch_join(des_station *station, des_station_job *job);

/* The jobs of a stint share its server equally, for the utilization by class. */
void des_count_share(des_station *station, const des_station_job *job, double share);
void des_share_server(des_stint *stint, double sign);

/* assembly.c */
des_status des_check_assembly(des_sim *sim, const des_part *parts, size_t count, const char *product);
des_status des_check_part(const des_station *station, uint32_t job_class);
bool des_completes_kit(const des_lane *lane); /* one more part would */
void des_count_kits(des_station *station);
des_rank des_rank_of_kit(const des_station *station);
void des_gather_kit(des_station *station, des_stint *stint);

/* Leaves only the leader, as the product. */
void des_assemble(des_stint *stint);

/* changeovers.c */
des_status des_check_changeover(des_sim *sim, const char *from, const char *to, const des_quantity *time);

/* NULL after a fault. */
des_machine *des_add_server(des_station *station);

/* An idle server for that class. There must be one; NULL after a fault. */
des_machine *des_pick_server(des_station *station, uint32_t job_class);

/* The changeover that the stint's server needs before it, if any. */
const des_quantity *des_changeover_before(const des_stint *stint);

/* kept.c */
extern const des_hold_kind des_kept_hold;
void des_job_pass_kept(des_station_job *from, des_station_job *to);

/* Gives back what its station frees, which is then to be dispatched. */
void des_job_free_kept(des_station_job *job);

/* breakdowns.c */
unsigned des_breakdown_features(unsigned flags, size_t crew_count);

/* As a stint starts and stops working. */
void des_count_wear(des_stint *stint, int change);

/* How many servers are on shift and not broken down. */
double des_servers_up(des_station *station);
bool des_repair_can_come(const des_station *station);

/* holdups.c */
bool des_workshop_can_progress(const des_station *station);
bool des_lane_can_progress(const des_claimant *claimant);
bool des_end_of_stint_is_needed(const void *job);
void des_check_holdups(des_network *network);

/* At the end of a run. Needs des_network_find_reach. */
void des_check_parts_can_come(des_station *station);

/* deadlock.c */

/* Warns of jobs that wait for each other through what they keep, and tells whether there are any. */
bool des_check_kept_deadlock(des_network *network);

#endif
