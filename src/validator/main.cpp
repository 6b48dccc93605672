// The program in which a backend has libxml2 compile grammars and validate documents. libxml2 can't
// be cancelled there, may take any time and memory, and some schemas crash it: a process can be
// ended, and harms nothing else.
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <map>

#include "validator/check.hpp"

namespace xmlrox::validator {
namespace {

// In a container its orphan is the postmaster's child, which must not seem to have crashed.
void end_quietly_with_backend() {
  for (const int number : {SIGTERM, SIGPIPE}) {
    std::signal(number, [](int) { _exit(EXIT_SUCCESS); });
  }
  prctl(PR_SET_PDEATHSIG, SIGTERM);
}

// It keeps its socket, and can open nothing else.
void shut_in() {
  closefrom(kSocket + 1);
  const rlimit none = {0, 0};
  setrlimit(RLIMIT_CORE, &none);
  setrlimit(RLIMIT_NOFILE, &none);
}

// While it lives, the time is limited and the first error is kept.
class Compilation {
 public:
  Compilation() {
    set_timer(kCompileSeconds);
    on_error = [this](const xmlError& error) {
      if (!std::exchange(has_error_, true)) {
        refuse(as_view(error.message), as_view(error.file), error.line);
      }
    };
    refuse("libxml2 gives no reason", "", 0);
  }
  Compilation(const Compilation&) = delete;
  Compilation& operator=(const Compilation&) = delete;
  ~Compilation() {
    on_error = nullptr;
    set_timer(0);
  }

  MessageWriter& refusal() { return refusal_; }

 private:
  static void set_timer(int seconds) {
    const itimerval timer = {{0, 0}, {seconds, 0}};
    setitimer(ITIMER_PROF, &timer, nullptr);
  }

  void refuse(std::string_view message, std::string_view url, int line) {
    refusal_.clear().text(message).text(url).number(static_cast<std::uint64_t>(std::max(line, 0)));
  }

  MessageWriter refusal_{Message::Refused};
  bool has_error_ = false;
};

class Server {
 public:
  void serve(Message kind, FieldReader fields) {
    if (kind == Message::Compile || kind == Message::ReadDtd || kind == Message::Begin) {
      allow_memory(fields.number());
    }
    if (kind == Message::ReadDtd) {
      return describe_dtd(fields);
    }
    const std::uint64_t subject = fields.number();
    switch (kind) {
      case Message::Compile:
        return compile(subject, fields);
      case Message::Forget:
        grammars_.erase(subject);
        return;
      case Message::Begin: {
        const auto& grammar = grammars_.at(fields.number());
        checks_.try_emplace(subject, grammar, fields.number());
        return;
      }
      case Message::Nodes:
        return checks_.at(subject).read(fields);
      case Message::End:
        send(checks_.at(subject).finish());
        checks_.erase(subject);
        return;
      default:
        if (subject != kProtocolVersion) {
          _exit(kExitOtherVersion);
        }
    }
  }

 private:
  void compile(std::uint64_t number, FieldReader fields) {
    const auto language = fields.byte<GrammarLanguage>();
    Compilation compilation;
    auto grammar = std::make_shared<const Grammar>(language, std::string(fields.text()));
    if (!grammar->is_compiled()) {
      return send(compilation.refusal());
    }
    grammars_[number] = std::move(grammar);
    MessageWriter done(Message::Done);
    send(done);
  }

  static void describe_dtd(FieldReader fields) {
    const std::string url(fields.text());
    Compilation compilation;
    const OwnedDocument holder = read_dtd(url, std::string(fields.text()));
    if (!holder) {
      return send(compilation.refusal());
    }
    MessageWriter done(Message::Done);
    write_declarations(*holder->extSubset, done);
    send(done);
  }

  std::map<std::uint64_t, std::shared_ptr<const Grammar>> grammars_;
  std::map<std::uint64_t, Check> checks_;
};

}  // namespace
}  // namespace xmlrox::validator

int main() {
  using namespace xmlrox::validator;
  end_quietly_with_backend();
  shut_in();
  try {
    set_up_libxml();
    for (Server server;;) {
      const auto [kind, fields] = receive();
      server.serve(kind, fields);
    }
  } catch (const std::bad_alloc&) {
    return kExitOutOfMemory;
  } catch (const std::exception&) {
    return EXIT_FAILURE;
  }
}
