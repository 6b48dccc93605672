// Usage: qt3 FOLDER KNOWN_FAILURES [PREFIX...]
// Runs the cases whose "set/case" starts with a prefix, or all. Fails when a case fails that is not
// listed in the file of known failures, and when one passes that is.
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <map>
#include <set>
#include <span>
#include <stdexcept>

#include "base/memory.hpp"
#include "conformance/applicability.hpp"
#include "conformance/assertions.hpp"
#include "support/files.hpp"
#include "xdm/serialize.hpp"
#include "xdm/text.hpp"

namespace xmlrox::qt3 {
namespace {

constexpr int kSecondsForACase = 120;  // of processor time
constexpr std::size_t kShownBytes = 400;

volatile std::sig_atomic_t is_out_of_time = 0;
const char* volatile running_case = "";

void name_crashed_case(int signal) {
  const char* name = running_case;
  if (write(STDERR_FILENO, name, std::strlen(name)) < 0 ||
      write(STDERR_FILENO, " crashed\n", 9) < 0) {
    _exit(signal);
  }
  _exit(128 + signal);
}

void watch_for_hangs_and_crashes() {
  host.interrupt_pending = &is_out_of_time;
  host.process_interrupts = [] {
    is_out_of_time = 0;
    throw std::runtime_error("it ran out of time");
  };
  (void)std::signal(SIGVTALRM, [](int /*signal*/) { is_out_of_time = 1; });
  for (const int signal : {SIGSEGV, SIGABRT, SIGFPE, SIGILL}) {
    (void)std::signal(signal, name_crashed_case);
  }
}

std::string shortened(const std::string& text) {
  const std::string line = collapse_space(text);
  return line.substr(0, skip_codepoints(line, kShownBytes));
}

std::string describe_outcome(const Execution& execution) {
  if (const auto& error = execution.error()) {
    return error->code + ": " + error->message;
  }
  SerializationParameters parameters;
  parameters.method = OutputMethod::Adaptive;
  parameters.item_separator = ", ";
  return serialize(execution.value().slice(0, kShownBytes), parameters);
}

// What went wrong, if anything. Without source documents, to store them changes nothing.
std::optional<std::string> run_case(const TestCase& test) {
  static constexpr std::array kLabels = {"", "(stored) ", "(optimized) ", "(eagerly optimized) "};
  running_case = test.id.c_str();
  const itimerval limit = {{}, {kSecondsForACase, 0}};
  setitimer(ITIMER_VIRTUAL, &limit, nullptr);
  for (const Mode mode : {Mode::InMemory, Mode::Stored, Mode::Optimized, Mode::EagerlyOptimized}) {
    if (mode == Mode::Stored && test.settings("source").empty()) {
      continue;
    }
    if (mode != Mode::InMemory && !test.settings("context-item").empty()) {
      break;  // the engine's only context is a source
    }
    const std::string label = kLabels.at(static_cast<std::size_t>(mode));
    try {
      const SeparateAccount account;
      if (const Execution execution(test, mode); !holds(test.assertion(), execution)) {
        return label + describe_outcome(execution);
      }
    } catch (const std::exception& error) {
      return label + error.what();
    }
  }
  return std::nullopt;
}

// Each line names a case, and then says why it fails. "#" starts a comment.
std::set<std::string> read_known_failures(const std::string& path) {
  const std::string text = test::read_file(path);
  std::set<std::string> ids;
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (const std::string_view id = take_word(line); !id.empty() && !id.starts_with('#')) {
      ids.emplace(id);
    }
  }
  return ids;
}

class Tally {
 public:
  explicit Tally(std::set<std::string> known_failures) : known_(std::move(known_failures)) {}

  void run(const TestCase& test) {
    if (!is_applicable(test)) {
      ++inapplicable_;
    } else if (const auto reason = find_reason_to_skip(test)) {
      ++skipped_[*reason];
    } else if (const auto failure = run_case(test)) {
      note_failure(test, *failure);
    } else if (++passed_; known_.contains(test.id)) {
      ++surprises_;
      std::printf("PASS %s: take it off the list of known failures\n", test.id.c_str());
    }
  }

  // Returns whether all went as expected.
  bool report() const {
    int skipped = 0;
    for (const auto& [reason, count] : skipped_) {
      std::printf("%6d skipped: %s\n", count, reason.c_str());
      skipped += count;
    }
    std::printf("%6d are for another version or configuration\n", inapplicable_);
    std::printf("conformance: %d passed, %d failed (%d known), %d skipped\n", passed_, failed_,
                known_failed_, skipped);
    return surprises_ == 0 && passed_ + failed_ > 0;
  }

 private:
  void note_failure(const TestCase& test, const std::string& failure) {
    ++failed_;
    if (known_.contains(test.id)) {
      ++known_failed_;
      return;
    }
    ++surprises_;
    const Element assertion = test.assertion();
    std::string expected;
    serialize_item(assertion.node(), expected);
    const std::size_t declaration = expected.find(" xmlns=\"");
    expected.erase(declaration, expected.find('"', declaration + 8) + 1 - declaration);
    std::printf("FAIL %s\n  query: %s\n  wanted: %s\n  got: %s\n", test.id.c_str(),
                shortened(test.query()).c_str(), shortened(expected).c_str(),
                shortened(failure).c_str());
    (void)std::fflush(stdout);
  }

  std::set<std::string> known_;
  std::map<std::string, int> skipped_;
  int inapplicable_ = 0;
  int passed_ = 0;
  int failed_ = 0;
  int known_failed_ = 0;
  int surprises_ = 0;
};

bool run_suite(const std::string& folder, const std::string& known, std::span<char*> prefixes) {
  const auto is_chosen = [&](std::string_view id, bool is_set) {
    return prefixes.empty() || std::ranges::any_of(prefixes, [&](std::string_view prefix) {
             return id.starts_with(prefix) || (is_set && prefix.starts_with(id));
           });
  };
  const Element catalog = Element::read_root(folder + "/catalog.xml");
  Tally tally(read_known_failures(known));
  for (const Element& entry : catalog.children("test-set")) {
    if (is_chosen(entry["name"] + '/', true) && !entry.names_missing_file()) {
      for (const TestCase& test : read_test_set(catalog, entry)) {
        if (is_chosen(test.id, false)) {
          tally.run(test);
        }
      }
    }
  }
  return tally.report();
}

}  // namespace
}  // namespace xmlrox::qt3

int main(int count, char** arguments) {
  const std::span<char*> words(arguments, static_cast<std::size_t>(count));
  try {
    if (words.size() < 3 || words[1][0] != '/') {
      throw std::runtime_error("usage: qt3 /ABSOLUTE/FOLDER KNOWN_FAILURES [PREFIX...]");
    }
    xmlrox::qt3::watch_for_hangs_and_crashes();
    return xmlrox::qt3::run_suite(words[1], words[2], words.subspan(3)) ? 0 : 1;
  } catch (const std::exception& error) {
    (void)std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
