/* The calls of batchprop's C interface. Get their table from batchprop_library.h or, inside Python, from batchprop.h.
 * docs/api.md has the model, and docs/c.md an introduction.
 *
 * A handle stands for one machine or for a shop. Activities, families and machines count from 0.
 *
 * Errors    They are negative. A call that returns one has changed nothing.
 * Threads   A handle takes one call at a time, and answers BATCHPROP_BUSY to another. But any number of threads may
 *           clone one handle at once. Different handles never get in each other's way, clones included.
 * Memory    No call keeps a pointer that you pass, but for those of set_interrupt. Each call that returns a pointer
 *           says who owns it.
 */
#ifndef BATCHPROP_API_H
#define BATCHPROP_API_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A later version only appends functions to the table. */
#define BATCHPROP_API_VERSION 3

#define BATCHPROP_MAX_TIME ((int64_t)1 << 61) /* times lie within plus and minus this */
#define BATCHPROP_NEVER INT64_MAX             /* no deadline, or no latest start */
#define BATCHPROP_ANY_RELEASE INT64_MIN       /* for tighten: leave the release or the earliest end alone */

enum { /* filters */
    BATCHPROP_EDGE_FINDING = 1,
    BATCHPROP_NOT_FIRST_NOT_LAST = 2,
    BATCHPROP_NOT_BEFORE_NOT_AFTER = 4,
    BATCHPROP_SEQUENCE_COMPOSITION = 8,
    BATCHPROP_PRECEDENCE_GRAPH = 16,
    BATCHPROP_ALL = 31,    /* the five above */
    BATCHPROP_DIAGRAM = 32 /* a release without it answers BATCHPROP_BAD_VALUE */
};

enum { BATCHPROP_INFEASIBLE = 0, BATCHPROP_UNCHANGED = 1, BATCHPROP_TIGHTENED = 2 }; /* from propagate */
enum { BATCHPROP_UNDECIDED = 0, BATCHPROP_PRESENT = 1, BATCHPROP_ABSENT = 2 };       /* presences */

enum { /* every error is negative */
    BATCHPROP_OK = 0,
    BATCHPROP_INTERRUPTED = -1, /* the function given to set_interrupt asked for it */
    BATCHPROP_NO_MEMORY = -2,
    BATCHPROP_TOO_LARGE = -3,   /* too many activities for added precedences */
    BATCHPROP_BAD_INDEX = -4,
    BATCHPROP_BAD_VALUE = -5,   /* a null pointer, a time out of range, or unknown filters or kind of fact */
    BATCHPROP_NO_LEVEL = -6,    /* pop without push */
    BATCHPROP_BUSY = -7,        /* another call is using this resource */
    BATCHPROP_WRONG_KIND = -8,  /* a call for one machine on a shop, or the other way round */
    BATCHPROP_NOT_OWNED = -9,   /* destroy, on a handle that Python owns */
    BATCHPROP_NO_REASON = -10,  /* see reason */
    BATCHPROP_NEVER_MEET = -11, /* a relation between two activities of a shop that have no machine in common */
    BATCHPROP_OVERFLOW = -12    /* a bound beyond 2^62 */
};

typedef struct batchprop_resource batchprop_resource;

typedef struct batchprop_change {
    int64_t activity;
    int64_t release;  /* the window now */
    int64_t deadline;
    int32_t presence;
    int32_t moved;    /* a sum of the three below */
} batchprop_change;

enum { BATCHPROP_RELEASE_MOVED = 1, BATCHPROP_DEADLINE_MOVED = 2, BATCHPROP_BECAME_ABSENT = 4 };

/* From version 2 on. An activity starts and ends with its batch. */
typedef struct batchprop_bounds {
    int64_t release;
    int64_t latest_start;
    int64_t earliest_end;
    int64_t deadline;
} batchprop_bounds;

typedef struct batchprop_bound_change {
    int64_t activity;
    batchprop_bounds bounds;
    int32_t presence;
    int32_t moved; /* a sum of the three above and the two below */
} batchprop_bound_change;

enum { BATCHPROP_LATEST_START_MOVED = 8, BATCHPROP_EARLIEST_END_MOVED = 16 };

/* From version 3 on. */
enum { BATCHPROP_MACHINES_MOVED = 32 }; /* in a bound change of a shop: the activity has fewer machines left */
enum { BATCHPROP_BECAME_PRESENT = 64 }; /* in either change of a shop, by a link that is all or none */
enum { BATCHPROP_AVOID = 0, BATCHPROP_AVOID_WITH_SETUP = 1, BATCHPROP_PAUSE = 2 }; /* what a break does to the work */

/* A struct that begins with struct_size may grow. Set that to its sizeof, and leave at zero what you do not need. */
typedef struct batchprop_machine {
    size_t struct_size;
    int64_t capacity;             /* 0 for a unary machine, which ignores sizes */
    int64_t families;             /* needed only with a table by family */
    const int64_t *setup;         /* families x families, a row for each earlier family; or NULL */
    const int64_t *initial_setup; /* by family, from time 0; or NULL */
    int64_t break_count;
    const int64_t *breaks;        /* a start and an end for each, in any order */
    int64_t break_rule;
    int64_t forbidden_count;
    const int64_t *forbidden;     /* two families for each: the second never comes directly after the first */
    const int64_t *min_load;      /* by family: the least that the sizes in a batch add up to; or NULL */
    const int64_t *max_run;       /* by family: how many batches may follow each other, or BATCHPROP_NEVER; or NULL */
} batchprop_machine;

/* An entry for each activity. Beside each array stands what NULL means. */
typedef struct batchprop_activities {
    size_t struct_size;
    int64_t count;
    const int64_t *duration;     /* needed on one machine. In a shop it must be NULL, since the modes have it. */
    const int64_t *family;       /* 0 */
    const int64_t *size;         /* 1 */
    const int64_t *max_duration; /* BATCHPROP_NEVER */
    const int64_t *release;      /* 0 */
    const int64_t *latest_start; /* BATCHPROP_NEVER */
    const int64_t *earliest_end; /* -BATCHPROP_MAX_TIME */
    const int64_t *deadline;     /* BATCHPROP_NEVER */
    const int64_t *optional;     /* 0; an activity with 1 starts undecided */
} batchprop_activities;

/* An activity can run on this machine, unless it is too large for it. Each activity needs one that fits. */
typedef struct batchprop_mode {
    int64_t activity;
    int64_t machine;
    int64_t duration;
} batchprop_mode;

/* If both run, the time from the end of the one to the start of the other lies between the two waits.
 * With a negative one they may overlap. */
typedef struct batchprop_link {
    int64_t before;
    int64_t after;
    int64_t min_wait;
    int64_t max_wait; /* or BATCHPROP_NEVER */
} batchprop_link;

/* From its start to its end, the activity holds so many of the tool. On a batch machine its duration must not be 0. */
typedef struct batchprop_need {
    int64_t activity;
    int64_t tool;
    int64_t amount;
} batchprop_need;

/* The families have the same numbers on all machines. */
typedef struct batchprop_shop {
    size_t struct_size;
    int64_t machine_count;
    const batchprop_machine *machines; /* an array; all have the struct_size of the first */
    const batchprop_activities *activities;
    int64_t mode_count;
    const batchprop_mode *modes;       /* in any order */
    int64_t link_count;
    const batchprop_link *links;
    const int64_t *all_or_none;        /* by link: 1 if both run or neither; or NULL */
    int64_t tool_count;
    const int64_t *tools;              /* how many there are of each */
    int64_t need_count;
    const batchprop_need *needs;       /* in any order */
} batchprop_shop;

/* Of one machine. No cost is negative. */
typedef struct batchprop_setup_costs {
    int64_t families;
    const int64_t *matrix;  /* families x families, a row for each earlier family; or NULL */
    const int64_t *initial; /* by family; or NULL */
} batchprop_setup_costs;

/* A weight of 0 or more for each term of docs/costs.md, and what the terms need. */
typedef struct batchprop_objective {
    size_t struct_size;
    int64_t makespan, lateness, tardiness, late_jobs, completion, busy_time, setup_time, setup_cost, left_out;
    const int64_t *due;                       /* by activity, with BATCHPROP_NEVER for none; or NULL */
    const int64_t *weight;                    /* by activity; or NULL for 1 */
    const batchprop_setup_costs *setup_costs; /* by machine; or NULL */
} batchprop_objective;

/* Yours. A call fills it in with a line that names the cause of its error, or with "". */
typedef struct batchprop_message {
    char text[256];
} batchprop_message;

enum { /* kinds of facts, and what their value is. docs/reasons.md says when each is true. */
    BATCHPROP_FACT_RELEASE = 0, /* a time, for these four */
    BATCHPROP_FACT_LATEST_START = 1,
    BATCHPROP_FACT_EARLIEST_END = 2,
    BATCHPROP_FACT_DEADLINE = 3,
    BATCHPROP_FACT_PRESENT = 4, /* nothing, for these two */
    BATCHPROP_FACT_ABSENT = 5,
    BATCHPROP_FACT_PRECEDENCE = 6, /* the second activity, for these two */
    BATCHPROP_FACT_SAME_BATCH = 7,
    BATCHPROP_FACT_ON = 8, /* a machine of a shop, for these two */
    BATCHPROP_FACT_OFF = 9
};

typedef struct batchprop_fact {
    int64_t kind;
    int64_t activity;
    int64_t value;
} batchprop_fact;

struct _object; /* PyObject */

typedef struct batchprop_api {
    int version;

    /* Needs the GIL. Returns NULL with an exception set if the object is no Resource or Shop. The object owns the
     * handle, which is valid while you hold a reference to it. */
    batchprop_resource *(*from_object)(struct _object *resource);
    const char *(*error_text)(int code); /* a constant */

    int64_t (*count)(batchprop_resource *);
    int (*get_window)(batchprop_resource *, int64_t i, int64_t *release, int64_t *deadline);
    int (*get_windows)(batchprop_resource *, int64_t *release, int64_t *deadline);
    int (*set_windows)(batchprop_resource *, const int64_t *release, const int64_t *deadline); /* not on a shop */
    int (*tighten)(batchprop_resource *, int64_t i, int64_t release, int64_t deadline);

    /* On a shop from version 3 on, where they speak of the case that both run on one machine. */
    int (*add_precedence)(batchprop_resource *, int64_t i, int64_t j);
    int (*add_same_batch)(batchprop_resource *, int64_t i, int64_t j);
    int (*precedes)(batchprop_resource *, int64_t i, int64_t j); /* 1 or 0 */

    int (*presence)(batchprop_resource *, int64_t i);
    int (*set_present)(batchprop_resource *, int64_t i);
    int (*set_absent)(batchprop_resource *, int64_t i);

    int (*propagate)(batchprop_resource *, int filters);
    /* Points at what the last propagate of this table changed, an entry for each activity, and returns their
     * number. The handle owns the entries. They stay valid until its next propagate, or its end. */
    int64_t (*changes)(batchprop_resource *, const batchprop_change **changes);

    int (*push)(batchprop_resource *);
    int (*pop)(batchprop_resource *);

    /* A long propagate calls should_stop every few milliseconds, and gives up if it is not 0. NULL turns that off. */
    int (*set_interrupt)(batchprop_resource *, int (*should_stop)(void *context), void *context);

    /* Version 2: get_window, tighten and changes with all four bounds. Tightening one bound may move the activity's
     * others at once. That is no change of the next propagate, so read them if you need them. */
    int (*get_bounds)(batchprop_resource *, int64_t i, batchprop_bounds *bounds);
    int (*tighten_bounds)(batchprop_resource *, int64_t i, const batchprop_bounds *bounds);
    int64_t (*bound_changes)(batchprop_resource *, const batchprop_bound_change **changes);

    /* Version 3. These three set *made to a handle that you own, or to NULL after an error. `why` may be NULL. */
    int (*make_resource)(const batchprop_machine *, const batchprop_activities *, batchprop_resource **made,
                         batchprop_message *why);
    int (*make_shop)(const batchprop_shop *, batchprop_resource **made, batchprop_message *why);
    /* The present state, with no open level, no list of changes and no interrupt. It outlives its original. */
    int (*clone)(batchprop_resource *, batchprop_resource **made);
    /* Ends a handle that you own. NULL is allowed. */
    int (*destroy)(batchprop_resource *);

    /* Only on a shop. assign also makes the activity present. */
    int64_t (*machine_count)(batchprop_resource *);
    int (*assign)(batchprop_resource *, int64_t i, int64_t machine);
    int (*forbid)(batchprop_resource *, int64_t i, int64_t machine);
    int (*can_run_on)(batchprop_resource *, int64_t i, int64_t machine); /* 1 or 0 */

    /* Facts. One that you give through a call above counts as told, too. */
    int (*tell)(batchprop_resource *, const batchprop_fact *fact);
    int (*holds)(batchprop_resource *, const batchprop_fact *fact); /* 1 or 0 */
    /* Adds the relations among these to those that derived lists. A clone has them too. */
    int (*watch)(batchprop_resource *, const batchprop_fact *facts, int64_t count);
    /* These two point at facts and return their number. The handle owns them. They stay valid until the next call of
     * the same function on it, or its end. This one gives what the last propagate found, unless that was popped. */
    int64_t (*derived)(batchprop_resource *, const batchprop_fact **facts);
    /* Why a fact holds, or with NULL why propagate has failed. BATCHPROP_NO_REASON if it does not or has not, and
     * after a set_windows in an open level. It can be interrupted, like propagate. */
    int64_t (*reason)(batchprop_resource *, const batchprop_fact *fact, int minimal, const batchprop_fact **facts);

    /* Sets *bound to a cost that no schedule of the present state is below, and returns 1. Returns
     * BATCHPROP_INFEASIBLE if it knows that there is none. It does not propagate, and can be interrupted. */
    int (*bound)(batchprop_resource *, const batchprop_objective *, int64_t *bound);
} batchprop_api;

#ifdef __cplusplus
}
#endif

#endif
