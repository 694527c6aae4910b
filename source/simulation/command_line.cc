#include "simulation/command_line.h"

#include "base/failure.h"
#include "base/signals.h"
#include "base/threads.h"
#include "input/listing.h"
#include "input/spelling.h"
#include "plugin/catalogue.h"
#include "simulation/former_defaults.h"
#include "simulation/input_file.h"
#include "simulation/process.h"
#include "simulation/simulation.h"
#include "solver/rate_solver.h"

#include <faultnet/base/error.h>

#include <algorithm>
#include <iostream>

namespace faultnet {
namespace {

const char *const help = R"(Usage: faultnet [OPTIONS] INPUT.prm

Simulates earthquakes on faults with rate-and-state friction. Runs the same under mpirun.

  --set 'Subsection/Key=value'  Overrides one setting. May be repeated.
  --validate                    Lists the groups of a Gmsh mesh, checks the model, and writes nothing.
  --check-law                   The same, and checks the friction laws' derivatives and monotonicity.
  --list-plugins                Lists the plugins, with those of the input if one is given.
  --parameter-reference         Describes all keys, likewise.
  --output-directory            Prints the input's output directory.
  -j N                          Uses up to N threads on each rank.
  --help, --version

Exit status: 0 done, 1 failure during the run, 2 bad input or usage.
)";

struct Options {
  std::string action;
  std::string input;
  std::vector<std::string> overrides;
  int n_threads = 1;
};

int read_n_threads(const std::string &text) {
  if (text.empty() || text.size() > 3 ||
      text.find_first_not_of("0123456789") != std::string::npos || std::stoi(text) == 0)
    throw InputError("-j " + excerpt(text) +
                     "\n  The number of threads must be a whole number from 1 to 999.");
  return std::stoi(text);
}

Options parse(const std::vector<std::string> &arguments) {
  const std::vector<std::string> known = {"--validate",
                                          "--check-law",
                                          "--list-plugins",
                                          "--parameter-reference",
                                          "--output-directory",
                                          "--help",
                                          "--version",
                                          "--set",
                                          "-j"};
  Options options;
  for (auto next = arguments.begin(); next != arguments.end();) {
    const std::string word = *next == "-h" ? "--help" : *next;
    if (++next == arguments.end() && (word == "--set" || word == "-j"))
      throw InputError(word + " needs a value. See faultnet --help.");
    if (word == "--set" || word.rfind("--set=", 0) == 0)
      options.overrides.push_back(word == "--set" ? *next++ : word.substr(6));
    else if (word.rfind("-j", 0) == 0)
      options.n_threads = read_n_threads(word == "-j" ? *next++ : word.substr(2));
    else if (std::count(known.begin(), known.end(), word) > 0)
      options.action = word;
    else if (word.rfind('-', 0) == 0)
      throw InputError("There is no option " + excerpt(word) + ". " + suggest(word, known));
    else if (options.input.empty())
      options.input = word;
    else
      throw InputError("There are two input files, " + excerpt(options.input) + " and " +
                       excerpt(word) + ". Give one, and quote a --set that has blanks.");
  }
  return options;
}

std::string plugin_list() {
  std::string text;
  for (const char *kind :
       {FrictionLaw::kind, FaultProcess::kind, StateDiscretization::kind, TimeIntegrator::kind,
        RateSolver::kind, Postprocessor::kind, Geometry::kind}) {
    text += std::string(kind) + ":\n";
    for (const PluginRecord &record : plugins_of_kind(kind))
      text += "  " + record.name + "\n      " + record.description + "\n";
  }
  return text;
}

void execute(const Options &options, const Communicator &ranks) {
  const auto print = [&](const std::string &text) {
    std::cout << (ranks.is_root() ? text : "") << std::flush;
  };
  if (options.action == "--help")
    return print(help);
  if (options.action == "--version")
    return print("faultnet " FAULTNET_VERSION " (plugin interface " FAULTNET_PLUGIN_ABI
                 ", deal.II " FAULTNET_DEAL_II ")\n");
  const bool is_listing =
      options.action == "--list-plugins" || options.action == "--parameter-reference";
  if (options.input.empty() && !is_listing)
    throw InputError(
        "No input file is given. Usage: faultnet [OPTIONS] INPUT.prm; see faultnet --help.");

  const std::vector<Statement> statements =
      options.input.empty() ? std::vector<Statement>() : read_statements(options.input);
  Document document = make_document(statements, options.overrides);
  if (is_listing)
    return print(options.action == "--list-plugins" ? plugin_list()
                                                    : to_markdown(document.schema()));
  if (options.action == "--output-directory")
    return print(OutputDirectory::locate(Settings(document)).string() + "\n");
  if (std::vector<std::string> overrides = former_defaults(document, ranks); !overrides.empty()) {
    overrides.insert(overrides.begin(), options.overrides.begin(), options.overrides.end());
    document = make_document(statements, overrides);
  }
  set_n_threads(options.n_threads);
  reserve_blas_buffer();
  const std::unique_ptr<Simulation> simulation = Simulation::create(
      document, ranks, options.action == "--validate" ? GroupListener(print) : nullptr);
  // An idle rank that a signal ended would take the working one with it.
  if (!simulation)
    defer_stop_signals();
  if (simulation && options.action.empty())
    return simulation->run();
  if (simulation && options.action == "--validate")
    simulation->rehearse();
  if (simulation && options.action == "--check-law")
    simulation->check_laws();
  print("The input is valid.\n");
}

int run_on_all_ranks(const std::vector<std::string> &arguments) {
  const Communicator ranks(MPI_COMM_WORLD);
  const RollCall roll_call(ranks);
  std::exception_ptr error;
  try {
    execute(parse(arguments), ranks);
  } catch (...) {
    error = std::current_exception();
  }
  const std::optional<Failure> failure = roll_call.answer(error);
  if (failure && ranks.is_root())
    failure->print();
  return failure ? failure->exit_status() : 0;
}

} // namespace

int run_command(const std::vector<std::string> &arguments) {
  try {
    // A launcher also signals all ranks when one has failed, whose message is the one to read.
    listen_for_signals(has_launcher());
    const Process process;
    return run_on_all_ranks(arguments);
  } catch (const std::exception &) {
    Failure::of(std::current_exception()).print();
    return 1;
  }
}

} // namespace faultnet
