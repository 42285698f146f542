// Gecode's FlatZinc interpreter, with one more constraint and one more search.
#include <batchprop_gecode.hh>
#include <gecode/flatzinc.hh>
#include <gecode/flatzinc/registry.hh>
#include <iostream>

using namespace Gecode;
using namespace Gecode::FlatZinc;

namespace {

std::vector<batchprop::Posted> machines;

// See native/batchprop_machine.mzn. An empty array stands for the default.
void post_machine(FlatZincSpace &space, const ConExpr &call, AST::Node *) {
    enum {
        PRESENT, START, FINISH, DURATION, MAX_DURATION, FAMILY, SIZE, SETUP, INITIAL, BREAKS, FORBIDDEN, MIN_LOAD, MAX_RUN,
        CAPACITY, FAMILIES, RULE
    };
    if (call.size() != RULE + 1) throw Error("batchprop_machine", "it takes 16 arguments");
    std::vector<int64_t> arrays[CAPACITY];
    auto array = [&](int argument, size_t length) {
        for (int value : space.arg2intargs(call[argument])) arrays[argument].push_back(value);
        if (!arrays[argument].empty() && arrays[argument].size() != length)
            throw Error("batchprop_machine", "argument " + std::to_string(argument + 1) + " has the wrong length");
        return arrays[argument].empty() ? nullptr : arrays[argument].data();
    };

    batchprop_machine machine{};
    machine.capacity = call[CAPACITY]->getInt();
    machine.families = call[FAMILIES]->getInt();
    machine.break_rule = call[RULE]->getInt();
    machine.break_count = call[BREAKS]->getArray()->a.size() / 2;
    machine.breaks = array(BREAKS, 2 * machine.break_count);
    machine.setup = array(SETUP, machine.families * machine.families);
    machine.initial_setup = array(INITIAL, machine.families);
    machine.forbidden_count = call[FORBIDDEN]->getArray()->a.size() / 2;
    machine.forbidden = array(FORBIDDEN, 2 * machine.forbidden_count);
    machine.min_load = array(MIN_LOAD, machine.families);
    machine.max_run = array(MAX_RUN, machine.families);

    IntVarArgs starts = space.arg2intvarargs(call[START]);
    batchprop::Extras extras{space.arg2intvarargs(call[FINISH]), space.arg2boolvarargs(call[PRESENT])};
    std::vector<int64_t> release, optional;
    for (IntVar start : starts) release.push_back(start.min());
    for (BoolVar present : extras.presences) optional.push_back(!present.one());
    optional.resize(release.size());

    batchprop_activities activities{};
    activities.count = starts.size();
    activities.duration = array(DURATION, release.size());
    activities.max_duration = array(MAX_DURATION, release.size());
    activities.family = array(FAMILY, release.size());
    activities.size = array(SIZE, release.size());
    activities.release = release.data();
    activities.optional = optional.data();
    machines.push_back(batchprop::post(space, batchprop::Machine(machine, activities), starts, extras));
}

// Takes batchprop_search out of the annotations, which Gecode would warn of.
bool wants_our_search(AST::Array *annotations) {
    if (annotations == nullptr || annotations->a.empty()) return true;
    std::vector<AST::Node *> &all = annotations->a;
    auto ours = std::find_if(all.begin(), all.end(), [](AST::Node *it) { return it->hasAtom("batchprop_search"); });
    if (ours == all.end()) return false;
    delete *ours;
    all.erase(ours);
    return true;
}

int solve(const std::string &file, FlatZincOptions &options, Support::Timer &timer) {
    Printer printer;
    Rnd random(options.seed());
    std::unique_ptr<FlatZincSpace> space(file == "-" ? parse(std::cin, printer, std::cerr, nullptr, random)
                                                     : parse(file, printer, std::cerr, nullptr, random));
    if (!space) return EXIT_FAILURE;
    if (wants_our_search(space->solveAnnotations()) || options.free()) batchprop::branch(*space, machines);
    space->createBranchers(printer, space->solveAnnotations(), options, false, std::cerr);
    space->shrinkArrays(printer);
    space->run(std::cout, printer, options, timer);
    return EXIT_SUCCESS;
}

}  // namespace

int main(int argc, char **argv) {
    Support::Timer timer;
    timer.start();
    FlatZincOptions options("batchprop");
    options.parse(argc, argv);
    if (argc != 2) {
        std::cerr << "usage: " << argv[0] << " [options] FILE.fzn; -help lists the options\n";
        return EXIT_FAILURE;
    }
    registry().add("batchprop_machine", post_machine);
    try {
        return solve(argv[1], options, timer);
    } catch (const Error &error) {
        std::cerr << error.toString() << '\n';
    } catch (const AST::TypeError &error) {
        std::cerr << "type error: " << error.what() << '\n';
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
    }
    return EXIT_FAILURE;
}
