"""A choice among a few options, which leans to those that have lately gained most for their steps."""

from batchprop._search.parameters cimport FIRST_HABIT_STEPS, HABIT_MEMORY, LEAST_CHANCE
from batchprop._search.shop.layout cimport PricedShop, draw_share

cdef enum:
    MOST_OPTIONS = 8

cdef struct Habit:
    Py_ssize_t count
    Py_ssize_t chosen
    double gains[MOST_OPTIONS]
    double steps[MOST_OPTIONS]
    double chances[MOST_OPTIONS]  # summed up


cdef inline Py_ssize_t choose(PricedShop* shop, Habit* habit) noexcept nogil:
    cdef double share = draw_share(shop) * habit.chances[habit.count - 1]
    habit.chosen = 0
    while habit.chosen < habit.count - 1 and habit.chances[habit.chosen] < share:
        habit.chosen += 1
    return habit.chosen


cdef inline void reward(Habit* habit, double gain, double steps) noexcept nogil:
    habit.gains[habit.chosen] += gain
    habit.steps[habit.chosen] += steps


cdef inline void reconsider(Habit* habit) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0, best = 0
    for i in range(habit.count):
        habit.gains[i], habit.steps[i] = HABIT_MEMORY * habit.gains[i], HABIT_MEMORY * habit.steps[i]
        habit.chances[i] = (habit.gains[i] + 1) / (habit.steps[i] + FIRST_HABIT_STEPS)
        best = max(best, habit.chances[i])
    for i in range(habit.count):
        total += (habit.chances[i] / best) ** 2 + LEAST_CHANCE
        habit.chances[i] = total
