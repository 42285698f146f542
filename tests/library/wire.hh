// Reads what wire.py writes, from the standard input.
#include <batchprop_library.h>

#include <deque>
#include <iostream>
#include <vector>

inline int64_t number() {
    int64_t value = 0;
    std::cin >> value;
    return value;
}

// It owns the arrays that the structs point at.
struct Wire {
    std::deque<std::vector<int64_t>> arrays;
    std::vector<batchprop_machine> machines;
    batchprop_activities of_shop;

    const int64_t *array() {
        int64_t length = number();
        arrays.emplace_back();
        for (int64_t i = 0; i < length; i++) arrays.back().push_back(number());
        return arrays.back().data();
    }

    int64_t last_length() const { return int64_t(arrays.back().size()); }

    batchprop_machine machine() {
        batchprop_machine it{};
        it.struct_size = sizeof it;
        it.capacity = number(), it.families = number(), it.break_rule = number();
        it.setup = array(), it.initial_setup = array(), it.breaks = array(), it.break_count = last_length() / 2;
        it.forbidden = array(), it.forbidden_count = last_length() / 2, it.min_load = array(), it.max_run = array();
        return it;
    }

    batchprop_activities activities() {
        return {sizeof(batchprop_activities), number(), array(), array(), array(), array(), array(), array(), array(),
                array(), array()};
    }

    batchprop_shop shop() {
        for (int64_t left = number(); left; left--) machines.push_back(machine());
        of_shop = activities();
        batchprop_shop it{};
        it.struct_size = sizeof it, it.machine_count = int64_t(machines.size()), it.machines = machines.data();
        it.activities = &of_shop;
        it.modes = reinterpret_cast<const batchprop_mode *>(array()), it.mode_count = last_length() / 3;
        it.links = reinterpret_cast<const batchprop_link *>(array()), it.link_count = last_length() / 4;
        it.all_or_none = array();
        it.tools = array(), it.tool_count = last_length();
        it.needs = reinterpret_cast<const batchprop_need *>(array()), it.need_count = last_length() / 3;
        return it;
    }
};
