% With its implied constraints, ovens.mzn is whole without the machine. In its place this states each pair, which proves
% more than nothing does, or `cumulative`, or the decomposition of examples/minizinc/portable.

annotation batchprop_search;

predicate batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
    int: capacity, array[int, int] of int: setup, array[int] of int: initial_setup, array[int, int] of int: breaks,
    string: break_rule, array[int, int] of int: forbidden, array[int] of int: min_load, array[int] of int: max_run
) =
  forall(i, j in index_set(size) where i < j)(
    present[i] /\ present[j] ->
      finish[i] + min(setup[.., family[j]]) <= start[j] \/ finish[j] + min(setup[.., family[i]]) <= start[i] \/
      (family[i] = family[j] /\ size[i] + size[j] <= capacity /\ start[i] = start[j] /\ finish[i] = finish[j])
  );
