% The greatest lateness of one batch machine. Each job opens a batch or joins that of an earlier job, and the batches
% run in the order of their first jobs, after Kosch and Beck. With `with_machine`, batch_machine is stated as well.

include "bin_packing_load.mzn";
include "batchprop.mzn";

bool: with_machine;
int: n;
int: capacity;
set of int: Job = 1..n;  % by rising due date
array[Job] of int: duration;
array[Job] of int: size;
array[Job] of int: due;
int: horizon = sum(duration);
var -max(due)..horizon: cost :: add_to_output;

array[Job] of var Job: batch;
array[Job] of var 0..capacity: load;
array[Job] of var int: lasts = [max(j in b..n)(duration[j] * (batch[j] = b)) | b in Job];
array[Job] of var int: closes = [sum(lasts[1..b]) | b in Job];

constraint bin_packing_load(load, batch, size);
constraint forall(j in Job)(batch[j] <= j /\ batch[batch[j]] = batch[j] /\ closes[j] - due[j] <= cost);

% A job joins an earlier batch where that costs nothing.
constraint forall(j in Job, b in 1..j - 1)(
  batch[b] = b /\ lasts[b] >= duration[j] /\ load[b] + size[j] <= capacity -> batch[j] <= b
);

constraint if with_machine then
  let {
    array[Job] of var int: finish = [closes[batch[j]] | j in Job];
    array[Job] of var int: start = [([0] ++ closes)[batch[j]] | j in Job];
  } in
  forall(j in Job)(finish[j] - due[j] <= cost) /\
  batch_machine(start, finish, duration, [1 | j in Job], size, capacity, [|0|])
endif;

solve :: seq_search([
  int_search(batch, dom_w_deg, indomain_min),
  int_search([cost], input_order, indomain_min),
]) minimize cost;
