// Runs a call of the library for each line of input, and prints a line of JSON: its result, and the state after it.
//
// Built with STARVE, it first lets each allocation of the call fail in turn. The call must then say so and change
// nothing, and in the end nothing may be left allocated.
#include <cstdlib>
#include <functional>
#include <sstream>
#include <string>
#include <thread>
#include <utility>

#include "wire.hh"

static const batchprop_api *api = batchprop_library();
static batchprop_resource *handle;
static std::string listed;  // the facts that the call has given
static bool has_asked;      // from then on, a call may do without some memory

static void require(bool holds, const char *what) {
    if (!holds) std::cerr << "failed: " << what << std::endl, std::abort();
}

static std::string state() {
    std::ostringstream out;
    out << '[';
    for (int64_t i = 0; i < api->count(handle); i++) {
        batchprop_bounds b;
        require(api->get_bounds(handle, i, &b) == BATCHPROP_OK, "get_bounds");
        out << (i ? ",[" : "[") << api->presence(handle, i) << ",[" << b.release << ',' << b.latest_start << ','
            << b.earliest_end << ',' << b.deadline << "],[";
        for (int64_t m = 0; m < api->machine_count(handle); m++) out << (m ? "," : "") << api->can_run_on(handle, i, m);
        out << "]]";
    }
    return out.str() + ']';
}

#ifdef STARVE
static bool in_call;
static long until_failure, allocated, failures;

static bool fails() { return in_call && until_failure-- == 0; }

extern "C" {
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t), __libc_free(void *);
void *malloc(size_t size) noexcept { return fails() ? nullptr : (allocated += in_call, __libc_malloc(size)); }
void *calloc(size_t n, size_t size) noexcept { return fails() ? nullptr : (allocated += in_call, __libc_calloc(n, size)); }
void *realloc(void *old, size_t size) noexcept {
    return fails() ? nullptr : (allocated += in_call && !old, __libc_realloc(old, size));
}
void free(void *old) noexcept { allocated -= in_call && old, __libc_free(old); }
}

static int64_t call(const std::function<int64_t()> &function) {
    std::string before = state();
    for (long k = 0;; k++, failures++) {
        until_failure = k, in_call = true;
        int64_t result = function();
        in_call = false;
        if (until_failure >= 0 || (has_asked && result != BATCHPROP_NO_MEMORY)) return result;
        require(result == BATCHPROP_NO_MEMORY, "a failed allocation gives NO_MEMORY");
        require(state() == before, "an error changes nothing");
    }
}
#else
static int64_t call(const std::function<int64_t()> &function) { return function(); }
#endif

// The new handle takes the place of the old one.
static int64_t make(const std::function<int(batchprop_resource **)> &maker) {
    batchprop_resource *made = handle;
    int64_t result = call([&] { return maker(&made); });
    require((made == nullptr) == (result < 0), "a handle or an error");
    if (made) require(call([&] { return api->destroy(handle); }) == BATCHPROP_OK, "destroy"), handle = made;
    has_asked = false;
    return result;
}

static int64_t list(const std::function<int64_t(const batchprop_fact **)> &lister, bool asks = false) {
    const batchprop_fact *facts;
    has_asked |= asks;
    int64_t count = call([&] { return lister(&facts); });
    std::ostringstream out;
    for (int64_t k = 0; k < count; k++)
        out << (k ? ",[" : "[") << facts[k].kind << ',' << facts[k].activity << ',' << facts[k].value << ']';
    listed = out.str();
    return count;
}

// Returns how many of the clones went wrong.
static int64_t clone_in_threads(int64_t rounds) {
    std::vector<std::thread> threads;
    std::vector<int64_t> wrong(4);
    for (int64_t &count : wrong)
        threads.emplace_back([&] {
            for (int64_t round = 0; round < rounds; round++) {
                batchprop_resource *own;
                count += api->clone(handle, &own) || api->propagate(own, BATCHPROP_ALL) <= 0 || api->destroy(own);
            }
        });
    for (std::thread &thread : threads) thread.join();
    return wrong[0] + wrong[1] + wrong[2] + wrong[3];
}

static int64_t obey(const std::string &word, batchprop_message &why) {
    Wire wire;
    if (word == "resource") {
        batchprop_machine machine = wire.machine();
        batchprop_activities activities = wire.activities();
        return make([&](auto made) { return api->make_resource(&machine, &activities, made, &why); });
    }
    if (word == "shop") {
        batchprop_shop shop = wire.shop();
        return make([&](auto made) { return api->make_shop(&shop, made, &why); });
    }
    if (word == "bound") {  // a bound is given with 2^40 added
        batchprop_objective it{sizeof it, number(), number(), number(), number(), number(), number(), number(), number(),
                               number(), wire.array(), wire.array(), nullptr};
        std::vector<batchprop_setup_costs> costs;
        for (int64_t left = number(); left; left--) costs.push_back({number(), wire.array(), wire.array()});
        it.setup_costs = costs.data();
        int64_t bound = 0, result = call([&] { return api->bound(handle, &it, &bound); });
        return result == 1 ? bound + (int64_t(1) << 40) : result;
    }
    if (word == "clone") return make([](auto made) { return api->clone(handle, made); });
    if (word == "push" || word == "pop") return call([&] { return (word == "push" ? api->push : api->pop)(handle); });
    if (word == "derived") return list([](auto facts) { return api->derived(handle, facts); });
    int64_t i = number();
    if (word == "why_failed") return list([&](auto facts) { return api->reason(handle, nullptr, int(i), facts); }, true);
    if (word == "tell" || word == "holds" || word == "watch" || word == "reason") {
        batchprop_fact fact{i, number(), number()};
        if (word == "reason") return list([&](auto facts) { return api->reason(handle, &fact, 0, facts); }, true);
        if (word == "watch") return call([&] { return api->watch(handle, &fact, 1); });
        return call([&] { return (word == "tell" ? api->tell : api->holds)(handle, &fact); });
    }
    if (word == "clone_in_threads") return clone_in_threads(i);
    if (word == "propagate") return call([&] { return api->propagate(handle, int(i)); });
    if (word == "set_present") return call([&] { return api->set_present(handle, i); });
    if (word == "set_absent") return call([&] { return api->set_absent(handle, i); });
    if (word == "tighten") {
        batchprop_bounds bounds{number(), number(), number(), number()};
        return call([&] { return api->tighten_bounds(handle, i, &bounds); });
    }
    int64_t j = number();
    auto function = word == "assign" ? api->assign : word == "forbid" ? api->forbid
                  : word == "add_precedence" ? api->add_precedence : api->add_same_batch;
    return call([&] { return function(handle, i, j); });
}

int main() {
    require(api->version == BATCHPROP_API_VERSION && api->from_object == nullptr, "the table");
    for (std::string word; std::cin >> word;) {
        batchprop_message why{};
        std::cout << "{\"result\":" << obey(word, why) << ",\"why\":\"" << why.text << "\",\"state\":" << state();
        const batchprop_bound_change *changes;
        int64_t count = word == "propagate" ? api->bound_changes(handle, &changes) : 0;
        std::cout << ",\"facts\":[" << std::exchange(listed, "") << "],\"moved\":[";
        for (int64_t k = 0; k < count; k++)
            std::cout << (k ? ",[" : "[") << changes[k].activity << ',' << changes[k].moved << ']';
        std::cout << "]}\n";
    }
    call([] { return api->destroy(handle); });
#ifdef STARVE
    require(allocated == 0, "nothing leaks");
    require(failures > 0, "some allocation has failed");
#endif
}
