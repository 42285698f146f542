% The constraint that fzn_batchprop.cpp posts. Families count from 0, and a capacity of 0 is a unary machine.

predicate batchprop_machine(
  array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
  array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
  array[int] of int: setup, array[int] of int: initial_setup, array[int] of int: breaks,
  array[int] of int: forbidden, array[int] of int: min_load, array[int] of int: max_run,
  int: capacity, int: families, int: break_rule
);

% All forms of `disjunctive`. In a strict one, an activity of no duration cannot lie inside another, as in the engine.
% The engine takes each activity with its least duration, and the pairs in which one may vary are also stated.
predicate batchprop_disjunctive(
  array[int] of var bool: present, array[int] of var int: start, array[int] of var int: duration, bool: strict
) =
  let {
    array[int] of int: least = [if has_bounds(it) then max(lb(it), 0) else 0 endif | it in duration];
    set of int: Taken = {i | i in index_set(start) where least[i] > 0 \/ (strict /\ is_fixed(duration[i]))};
  } in
  forall(it in duration)(it >= 0) /\
  forall(i, j in index_set(start) where i < j /\ not (is_fixed(duration[i]) /\ is_fixed(duration[j])))(
    (present[i] /\ present[j] /\ (strict \/ (duration[i] > 0 /\ duration[j] > 0))) ->
      (start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i])
  ) /\
  if card(Taken) < 2 then true else
    batchprop_machine(
      [present[i] | i in Taken], [start[i] | i in Taken], [], [least[i] | i in Taken], [], [], [], [], [], [], [], [], [],
      0, 0, 0)
  endif;
