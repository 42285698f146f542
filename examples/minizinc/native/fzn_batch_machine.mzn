include "batchprop_machine.mzn";

predicate fzn_batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
    int: capacity, array[int, int] of int: setup, array[int] of int: initial_setup, array[int, int] of int: breaks,
    string: break_rule, array[int, int] of int: forbidden, array[int] of int: min_load, array[int] of int: max_run
) =
  batchprop_machine(
    present, start, finish, duration, max_duration, [f - 1 | f in family], size, array1d(setup), initial_setup,
    array1d(breaks), [f - 1 | f in forbidden], min_load, max_run, capacity, card(index_set_1of2(setup)),
    if break_rule = "avoid" then 0 elseif break_rule = "avoid_with_setup" then 1 else 2 endif);
