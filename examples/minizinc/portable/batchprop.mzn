% One machine that runs batches, with setups between them. docs/minizinc.md describes the arguments.

include "fzn_batch_machine.mzn";

% On the solve item: batchprop's brancher goes first. Other solvers ignore it.
annotation batchprop_search;

predicate batch_machine(array[int] of var int: start, array[int] of var int: finish, array[int] of int: duration,
                        array[int] of int: family, array[int] of int: size, int: capacity, array[int, int] of int: setup) =
  batch_machine([true | i in index_set(start)], start, finish, duration, family, size, capacity, setup);

% The times of an activity that is not present are free.
predicate batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: family, array[int] of int: size, int: capacity,
    array[int, int] of int: setup
) =
  batch_machine(present, start, finish, duration, [], family, size, capacity, setup, [], array2d(1..0, 1..2, []), "avoid");

% max_duration and initial_setup may be empty.
predicate batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
    int: capacity, array[int, int] of int: setup, array[int] of int: initial_setup, array[int, int] of int: breaks,
    string: break_rule
) =
  batch_machine(present, start, finish, duration, max_duration, family, size, capacity, setup, initial_setup, breaks,
                break_rule, array2d(1..0, 1..2, []), [], []);

% So may min_load and max_run.
predicate batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
    int: capacity, array[int, int] of int: setup, array[int] of int: initial_setup, array[int, int] of int: breaks,
    string: break_rule, array[int, int] of int: forbidden, array[int] of int: min_load, array[int] of int: max_run
) =
  let { int: n = length(start); int: k = card(index_set_1of2(setup)); } in
  assert(length(present) = n /\ length(finish) = n /\ length(duration) = n /\ length(family) = n /\ length(size) = n
         /\ length(max_duration) in {0, n}, "batch_machine: each array needs an entry for each of the \(n) activities") /\
  assert(length(setup) = k * k /\ length(initial_setup) in {0, k},
         "batch_machine: setup must be square, and initial_setup as long as one of its rows") /\
  assert(forall(f in family)(f in 1..k), "batch_machine: each family must be from 1 to \(k), the rows of setup") /\
  assert(capacity >= 1 /\ forall(c in size)(c in 1..capacity),
         "batch_machine: each size must be from 1 to the capacity, \(capacity)") /\
  assert(forall(t in duration ++ max_duration ++ initial_setup ++ array1d(setup))(t >= 0),
         "batch_machine: no duration or setup can be negative") /\
  assert(length(breaks) = 2 * card(index_set_1of2(breaks)) /\ forall(b in index_set_1of2(breaks))(
           array1d(row(breaks, b))[1] <= array1d(row(breaks, b))[2]),
         "batch_machine: each break is a row with a start and a later end") /\
  assert(break_rule = "avoid" \/ break_rule = "avoid_with_setup" \/ break_rule = "pause",
         "batch_machine: break_rule is \(break_rule), not avoid, avoid_with_setup or pause") /\
  assert(length(forbidden) = 2 * card(index_set_1of2(forbidden)) /\ forall(f in forbidden)(f in 1..k),
         "batch_machine: each forbidden change is a row with two families from 1 to \(k)") /\
  assert(length(min_load) in {0, k} /\ forall(load in min_load)(load in 0..capacity),
         "batch_machine: min_load needs a number from 0 to the capacity, \(capacity), for each family") /\
  assert(length(max_run) in {0, k} /\ forall(run in max_run)(run >= 1),
         "batch_machine: max_run needs a number from 1 for each family") /\
  if n = 0 then true else
    fzn_batch_machine(
      array1d(present), array1d(start), array1d(finish), array1d(duration), array1d(max_duration), array1d(family),
      array1d(size), capacity, array2d(1..k, 1..k, setup), array1d(initial_setup),
      array2d(1..length(breaks) div 2, 1..2, breaks), break_rule,
      array2d(1..length(forbidden) div 2, 1..2, forbidden), array1d(min_load), array1d(max_run))
  endif;
