% batch_machine for any solver. The batches are numbered in their order, and each activity chooses one.
% All index sets count from 1.

predicate fzn_batch_machine(
    array[int] of var bool: present, array[int] of var int: start, array[int] of var int: finish,
    array[int] of int: duration, array[int] of int: max_duration, array[int] of int: family, array[int] of int: size,
    int: capacity, array[int, int] of int: setup, array[int] of int: initial_setup, array[int, int] of int: breaks,
    string: break_rule, array[int, int] of int: forbidden, array[int] of int: min_load, array[int] of int: max_run
) =
  let {
    set of int: Activity = index_set(start);
    set of int: Batch = Activity;
    set of int: Break = index_set_1of2(breaks);
    array[Activity] of var 0..card(Batch): batch;  % 0 if it is absent
    array[Batch] of var bool: used = [exists(i in Activity)(batch[i] = b) | b in Batch];
    array[Batch] of var int: lasts = [max(i in Activity)(duration[i] * (batch[i] = b)) | b in Batch];
    array[Batch] of var Activity: member = [max([1] ++ [i * (batch[i] = b) | i in Activity]) | b in Batch];
    array[Batch] of var int: kind = [family[it] | it in member];
    array[Batch] of var int: opens = [start[it] | it in member];
    array[Batch] of var int: closes = [finish[it] | it in member];
    bool: has_origin = card(index_set(initial_setup)) > 0;
    % Where breaks overlap, each counts only from the end of those before it.
    array[Break] of int: rest_from = [
      max([breaks[r, 1]] ++ [breaks[q, 2] | q in Break where breaks[q, 1] + (q >= r) <= breaks[r, 1]]) | r in Break
    ];
  } in
  forall(i in Activity)(present[i] = (batch[i] > 0)) /\
  % These two are implied. They narrow the times before the batches are chosen.
  forall(i in Activity)(
    present[i] -> finish[i] >= start[i] + duration[i] /\ (break_rule = "pause" \/ finish[i] - start[i] in {
      duration[j] | j in Activity where i = j \/ (family[i] = family[j] /\ size[i] + size[j] <= capacity)
    })
  ) /\
  forall(i, j in Activity where i < j)(
    present[i] /\ present[j] ->
      (batch[i] = batch[j] /\ start[i] = start[j] /\ finish[i] = finish[j] /\
       family[i] = family[j] /\ size[i] + size[j] <= capacity) \/
      (batch[i] < batch[j] /\ finish[i] <= start[j]) \/ (batch[j] < batch[i] /\ finish[j] <= start[i])
  ) /\
  forall(i in Activity, b in Batch)(
    batch[i] = b -> start[i] = opens[b] /\ finish[i] = closes[b] /\ family[i] = kind[b]
  ) /\
  forall(i in index_set(max_duration), b in Batch)(batch[i] = b -> lasts[b] <= max_duration[i]) /\
  forall(b in Batch, c in index_set_1of2(forbidden) where b > 1)(
    used[b] -> kind[b - 1] != forbidden[c, 1] \/ kind[b] != forbidden[c, 2]
  ) /\
  forall(b in Batch, f in index_set(min_load))(
    used[b] /\ kind[b] = f -> sum(i in Activity)(size[i] * (batch[i] = b)) >= min_load[f]
  ) /\
  forall(b in Batch, f in index_set(max_run) where b > max_run[f])(
    used[b] -> exists(earlier in b - max_run[f]..b)(kind[earlier] != f)
  ) /\
  forall(b in Batch)(
    let {
      var int: ready = if b > 1 then closes[b - 1] else 0 endif;
      var int: change = if b > 1 then setup[kind[b - 1], kind[b]]
                        elseif has_origin then initial_setup[kind[1]] else 0 endif;
      bool: follows = b > 1 \/ has_origin;
    } in
    sum(i in Activity)(size[i] * (batch[i] = b)) <= capacity /\
    (b = 1 \/ used[b] <= used[max(b - 1, 1)]) /\
    (used[b] ->
      if break_rule = "pause" then
        forall(r in Break)(opens[b] < breaks[r, 1] \/ opens[b] >= breaks[r, 2]) /\
        batch_worked(opens[b], closes[b], rest_from, breaks) = lasts[b] /\ closes[b] >= opens[b] /\
        forall(r in Break)(lasts[b] = 0 \/ closes[b] <= breaks[r, 1] \/ closes[b] > breaks[r, 2]) /\
        (not follows \/ (opens[b] >= ready /\ batch_worked(ready, opens[b], rest_from, breaks) >= change))
      else
        closes[b] = opens[b] + lasts[b] /\ (not follows \/ opens[b] >= ready + change) /\
        forall(r in Break)(
          closes[b] <= breaks[r, 1] \/ opens[b] - change * (break_rule = "avoid_with_setup") >= breaks[r, 2]
        )
      endif
    )
  );

% The time between the two at which the machine works.
function var int: batch_worked(var int: from, var int: to, array[int] of int: rest_from, array[int, int] of int: breaks) =
  to - from - sum(r in index_set(rest_from) where rest_from[r] < breaks[r, 2])(
    max(min(to, breaks[r, 2]), rest_from[r]) - max(min(from, breaks[r, 2]), rest_from[r])
  );
