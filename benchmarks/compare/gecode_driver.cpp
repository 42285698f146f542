// Runs Gecode's `unary` with IPL_ADVANCED to its fixpoint on many sets of windows, for ctypes.
// Only Space::status() is timed: making the variables and posting the constraint are not.
#include <chrono>
#include <cstdint>

#include <gecode/int.hh>

namespace {

class Machine : public Gecode::Space {
 public:
  Gecode::IntVarArray starts;

  Machine(int count, const int64_t* duration, const int64_t* release, const int64_t* deadline) : starts(*this, count) {
    Gecode::IntArgs durations(count);
    for (int i = 0; i < count; ++i) {
      durations[i] = static_cast<int>(duration[i]);
      starts[i] = Gecode::IntVar(*this, static_cast<int>(release[i]), static_cast<int>(deadline[i] - duration[i]));
    }
    Gecode::unary(*this, starts, durations, Gecode::IPL_ADVANCED);
  }
  Machine(Machine& other) : Gecode::Space(other) { starts.update(*this, other.starts); }
  Gecode::Space* copy() override { return new Machine(*this); }
};

}  // namespace

// `windows` is [sets][2][count]: releases, then deadlines. It is narrowed in place. Returns seconds.
extern "C" double propagate(int sets, int count, const int64_t* duration, int64_t* windows, bool* feasible) {
  std::chrono::duration<double> spent{0};
  for (int set = 0; set < sets; ++set) {
    int64_t* release = windows + 2 * static_cast<int64_t>(set) * count;
    int64_t* deadline = release + count;
    Machine machine(count, duration, release, deadline);
    const auto before = std::chrono::steady_clock::now();
    feasible[set] = machine.status() != Gecode::SS_FAILED;
    spent += std::chrono::steady_clock::now() - before;
    for (int i = 0; feasible[set] && i < count; ++i) {
      release[i] = machine.starts[i].min();
      deadline[i] = machine.starts[i].max() + duration[i];
    }
  }
  return spent.count();
}
