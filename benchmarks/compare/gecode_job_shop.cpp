// The least makespan of a job shop in Gecode, with its own `unary` or with batchprop for the machines. All else is equal.
//
// Input: "gecode" or "batchprop", a limit in seconds, the numbers of jobs and machines, and each step's machine and time.
// Output: the best makespan, whether it is proved, the nodes, and the seconds from the start of the model to the end.
#include <batchprop_gecode.hh>
#include <chrono>
#include <climits>
#include <gecode/search.hh>
#include <iostream>

using namespace Gecode;

static int jobs, machines;
static std::vector<int> duration, machine_of;
static std::vector<std::vector<int>> steps_on;

// Orders the pair of steps that has the least room, the roomier way first.
struct Pairs : Brancher {
    struct Order : Choice {
        int pair, first, second;
        Order(const Brancher &it, int pair, int first, int second)
            : Choice(it, 2), pair(pair), first(first), second(second) {}
    };

    ViewArray<Int::IntView> starts;
    int count;
    bool *ordered;
    mutable int best_pair, best_first, best_second;

    Pairs(Space &home, const IntVarArgs &starts)
        : Brancher(home), starts(home, starts), count(machines * jobs * (jobs - 1) / 2), ordered(home.alloc<bool>(count)) {
        std::fill_n(ordered, count, false);
    }

    Pairs(Space &home, Pairs &other) : Brancher(home, other), count(other.count), ordered(home.alloc<bool>(count)) {
        starts.update(home, other.starts);
        std::copy_n(other.ordered, count, ordered);
    }

    Actor *copy(Space &home) override { return new (home) Pairs(home, *this); }

    bool status(const Space &) const override {
        int64_t least = INT64_MAX;
        int pair = 0;
        for (const std::vector<int> &steps : steps_on)
            for (int a = 0; a < jobs; a++)
                for (int b = 0; b < a; b++, pair++) {
                    if (ordered[pair]) continue;
                    int i = steps[a], j = steps[b];
                    int64_t ahead = starts[j].max() - starts[i].min() - duration[i];
                    int64_t behind = starts[i].max() - starts[j].min() - duration[j];
                    if (ahead < 0 || behind < 0) ordered[pair] = true;  // both filters keep to an order that they detect
                    else if ((ahead + 1) * (behind + 1) < least) {
                        least = (ahead + 1) * (behind + 1), best_pair = pair;
                        best_first = ahead >= behind ? i : j, best_second = i + j - best_first;
                    }
                }
        return least != INT64_MAX;
    }

    const Choice *choice(Space &) override { return new Order(*this, best_pair, best_first, best_second); }
    const Choice *choice(const Space &, Archive &) override { throw std::logic_error("no archives here"); }

    ExecStatus commit(Space &home, const Choice &choice, unsigned branch) override {
        const Order &order = static_cast<const Order &>(choice);
        int i = branch ? order.second : order.first, j = order.first + order.second - i;
        ordered[order.pair] = true;
        linear(home, IntArgs({1, -1}), IntVarArgs({IntVar(starts[j]), IntVar(starts[i])}), IRT_GQ, duration[i]);
        return home.failed() ? ES_FAILED : ES_OK;
    }
};

// The makespan if the step that can start first always goes next.
static int greedy_makespan() {
    std::vector<int> done(jobs), job_free(jobs), machine_free(machines);
    auto start = [&](int job) {
        return done[job] == machines ? INT_MAX : std::max(job_free[job], machine_free[machine_of[job * machines + done[job]]]);
    };
    for (size_t left = duration.size(); left; left--) {
        int job = 0;
        for (int other = 1; other < jobs; other++) job = start(other) < start(job) ? other : job;
        int i = job * machines + done[job];
        job_free[job] = machine_free[machine_of[i]] = start(job) + duration[i], done[job]++;
    }
    return *std::max_element(job_free.begin(), job_free.end());
}

struct JobShop : Space {
    IntVar makespan;

    explicit JobShop(bool ours) {
        int horizon = greedy_makespan();
        IntVarArgs starts(*this, jobs * machines, 0, horizon);
        makespan = IntVar(*this, 0, horizon);
        for (int i = 0; i < starts.size(); i++) {
            IntVar next = (i + 1) % machines ? starts[i + 1] : makespan;
            linear(*this, IntArgs({1, -1}), IntVarArgs({next, starts[i]}), IRT_GQ, duration[i]);
        }
        for (const std::vector<int> &steps : steps_on) {
            IntVarArgs own;
            std::vector<int64_t> times;
            for (int i : steps) own << starts[i], times.push_back(duration[i]);
            batchprop_activities activities{};
            activities.count = jobs, activities.duration = times.data();
            if (ours) batchprop::post(*this, batchprop::Machine({}, activities), own);
            else unary(*this, own, IntArgs(times.begin(), times.end()), IntPropLevel(IPL_BASIC | IPL_ADVANCED));
        }
        new (*this) Pairs(*this, starts);
        assign(*this, makespan, INT_ASSIGN_MIN());
    }

    JobShop(JobShop &other) : Space(other) { makespan.update(*this, other.makespan); }
    Space *copy() override { return new JobShop(*this); }
    void constrain(const Space &best) override {
        rel(*this, makespan, IRT_LE, static_cast<const JobShop &>(best).makespan.val());
    }
};

int main() {
    std::string side;
    double limit;
    std::cin >> side >> limit >> jobs >> machines;
    duration.resize(jobs * machines), machine_of.resize(jobs * machines), steps_on.resize(machines);
    for (int i = 0; i < jobs * machines; i++) std::cin >> machine_of[i] >> duration[i], steps_on[machine_of[i]].push_back(i);

    auto began = std::chrono::steady_clock::now();
    JobShop model(side == "batchprop");
    Search::TimeStop stop(limit * 1000);
    Search::Options options;
    options.stop = &stop;
    BAB<JobShop> search(&model, options);
    int best = -1;
    while (std::unique_ptr<JobShop> solution{search.next()}) best = solution->makespan.val();
    std::chrono::duration<double> taken = std::chrono::steady_clock::now() - began;
    std::cout << best << ' ' << !search.stopped() << ' ' << search.statistics().node << ' ' << taken.count() << '\n';
}
