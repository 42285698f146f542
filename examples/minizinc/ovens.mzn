% The oven scheduling problem of Lackner, Mrkvicka, Musliu, Walkiewicz and Winter. It reads their data files as they are.

include "all_different.mzn";
include "batchprop.mzn";

int: l;  % the horizon
int: n;  % jobs
int: m;  % ovens
int: a;  % families
int: s;  % shifts of each oven
set of int: Job = 1..n;
set of int: Oven = 1..m;
array[1..a + 1, 1..a] of int: setup_times;  % the last row is padding
array[1..a + 1, 1..a] of int: setup_costs;
array[Oven] of int: min_cap;
array[Oven] of int: max_cap;
array[Oven] of 1..a: initState;
array[Oven, 1..s] of int: m_a_s;
array[Oven, 1..s] of int: m_a_e;
array[Job] of set of Oven: eligible_machine;
array[Job] of int: earliest_start;
array[Job] of int: latest_end;
array[Job] of int: min_time;
array[Job] of int: max_time;
array[Job] of int: size;
array[Job] of 1..a: attribute;
int: mult_factor_total_runtime;
int: mult_factor_finished_toolate;
int: mult_factor_total_setuptimes;
int: mult_factor_total_setupcosts;
% The files have these too, and this model needs none.
opt int: upper_bound_integer_objective;
opt int: running_time_bound;
opt int: min_duration;
opt int: max_duration;
opt int: max_setup_time;
opt int: max_setup_cost;

constraint assert(forall(it in min_time)(it > 0), "this model needs min_time to be positive");

array[Job] of var Oven: oven :: add_to_output;
array[Job] of var 0..l: start :: add_to_output;
array[Job] of var 0..l: finish;
constraint forall(j in Job)(
  start[j] >= earliest_start[j] /\ oven[j] in {o | o in eligible_machine[j] where size[j] <= max_cap[o]}
);

% This is all that makes it a schedule. The time outside the shifts is a break.
constraint forall(o in Oven)(
  let { set of Job: Own = {j | j in Job where o in eligible_machine[j] /\ size[j] <= max_cap[o]} } in
  batch_machine(
    [oven[j] = o | j in Own], [start[j] | j in Own], [finish[j] | j in Own], [min_time[j] | j in Own],
    [max_time[j] | j in Own], [attribute[j] | j in Own], [size[j] | j in Own], max_cap[o], setup_times[1..a, ..],
    setup_times[initState[o], ..],
    array2d(1..s + 1, 1..2, [
      if side = 1 then ([0] ++ m_a_e[o, ..])[k] else (m_a_s[o, ..] ++ [l + 1])[k] endif | k in 1..s + 1, side in 1..2
    ]),
    "avoid_with_setup", array2d(1..0, 1..2, []), [min_cap[o] | f in 1..a], [])
);

% The rest prices it. The longest job of a batch is its leader, and each leader follows another or, as n + o, the
% initial state of oven o. Any other job follows itself.
array[Job] of var Job: leader;
array[Job] of var 1..n + m: follows;
array[Job] of var bool: leads = [leader[j] = j | j in Job];
function int: family_of(int: before) = (attribute ++ initState)[before];
test may_lead(Job: i, Job: j) =
  i = j \/ (attribute[i] = attribute[j] /\ min_time[i] + (i < j) > min_time[j] /\ min_time[i] <= max_time[j]);

constraint all_different(follows);
constraint forall(j in Job)(
  leader[j] in {i | i in Job where may_lead(i, j)} /\ leads[leader[j]] /\ leads[j] = (follows[j] != j) /\
  oven[j] = oven[leader[j]] /\ oven[j] = (oven ++ [o | o in Oven])[follows[j]] /\
  start[j] = start[leader[j]] /\ finish[j] = start[j] + min_time[leader[j]] /\
  forall(i in Job where i != j)(follows[j] = i -> start[j] >= finish[i] + setup_times[attribute[i], attribute[j]])
);

% These are implied. But until the times are fixed, the machine cannot see who shares a batch, or which comes next.
constraint forall(i in Job)(sum(j in Job where may_lead(i, j))(size[j] * (leader[j] = i)) <= max_cap[oven[i]]);
constraint forall(i in Job where max(min_cap) > 0)(
  leads[i] -> sum(j in Job where may_lead(i, j))(size[j] * (leader[j] = i)) >= min_cap[oven[i]]
);
array[Job] of var 1..m * s: shift;
constraint forall(j in Job)(
  let { array[int] of int: setups = [(it != j) * setup_times[family_of(it), attribute[j]] | it in 1..n + m] } in
  (shift[j] - 1) div s + 1 = oven[j] /\
  start[j] - setups[follows[j]] >= array1d(m_a_s)[shift[j]] /\ finish[j] <= array1d(m_a_e)[shift[j]]
);

function int: price(1..n + m: before, Job: j) =
  let { int: f = family_of(before); int: g = attribute[j] } in
  (before != j) * (mult_factor_total_runtime * min_time[j] + mult_factor_total_setuptimes * setup_times[f, g]
                   + mult_factor_total_setupcosts * setup_costs[f, g]);

array[Job] of var bool: late = [finish[j] > latest_end[j] | j in Job];
var int: cost :: add_to_output = sum(j in Job)(
  [price(before, j) | before in 1..n + m][follows[j]] + mult_factor_finished_toolate * late[j]
);

solve :: seq_search([
  bool_search(late, dom_w_deg, indomain_min),
  bool_search(leads, dom_w_deg, indomain_min),
  int_search(leader ++ oven ++ follows ++ shift, dom_w_deg, indomain_min),
  int_search(start, smallest, indomain_min),
]) minimize cost;
