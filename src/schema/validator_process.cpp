#include "schema/validator_process.hpp"

#include <dlfcn.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "base/error.hpp"
#include "base/host.hpp"
#include "base/memory.hpp"
#include "input/xml_text.hpp"
#include "schema/schema.hpp"
#include "xdm/scan.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

using validator::Message;
using validator::MessageWriter;

constexpr std::string_view kResourceUrlStart = "resource://collection/";

std::string uri_of_url(std::string_view url) {
  return percent_decoded(
      url.substr(url.starts_with(kResourceUrlStart) ? kResourceUrlStart.size() : 0));
}

// Beside the library that holds this code.
std::string validator_path() {
  Dl_info own{};
  const std::string_view library = dladdr(kResourceUrlStart.data(), &own) != 0 ? own.dli_fname : "";
  return std::string(library.substr(0, library.rfind('/') + 1)) + validator::kProgramName;
}

// In a process group of its own, since the server signals a backend's whole group.
int spawn_validator(std::string path, int socket, pid_t& pid) {
  sigset_t none;
  sigset_t all;
  sigemptyset(&none);
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = posix_spawn_file_actions_adddup2(&actions, socket, validator::kSocket);
  if (failure == 0) {
    const std::array<char*, 2> arguments = {path.data(), nullptr};
    std::array<char*, 2> environment = {};
    for (char** variable = environ; *variable != nullptr; ++variable) {
      if (std::string_view(*variable).starts_with("LD_LIBRARY_PATH=")) {
        environment[0] = *variable;
      }
    }
    failure = posix_spawn(&pid, path.c_str(), &actions, &attributes, arguments.data(),
                          environment.data());
  }
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return failure;
}

int reap(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

std::string url_of_resource(std::string_view uri) {
  const bool is_url = is_absolute_uri(uri) && uri.find("://") != std::string_view::npos;
  const std::string_view plain = is_url ? "-._~/:?=&@" : "-._~/";
  std::string url(is_url ? "" : kResourceUrlStart);
  for (const char c : uri) {
    constexpr std::string_view kHexDigits = "0123456789ABCDEF";
    const auto byte = static_cast<unsigned char>(c);
    if (is_ascii_letter(c) || is_ascii_digit(c) || plain.find(c) != std::string_view::npos) {
      url += c;
    } else {
      url += {'%', kHexDigits[byte >> 4U], kHexDigits[byte & 15U]};
    }
  }
  return url;
}

std::optional<Resource> find_resource_at(Resources& resources, std::string_view collection,
                                         std::string_view url) {
  const std::optional<Resource> found = resources.find_in(collection, uri_of_url(url));
  return found ? found : resources.find_in(collection, url);
}

ValidatorProcess& ValidatorProcess::instance() {
  static ValidatorProcess& process = *new ValidatorProcess();  // a cached grammar may outlast any
  return process;
}

template <typename Work>
auto ValidatorProcess::stopping_on_failure(const Work& work) {
  try {
    return work();
  } catch (...) {
    stop();
    throw;
  }
}

void ValidatorProcess::start() {
  const std::string path = validator_path();
  std::array<int, 2> ends = {};
  int failure = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0 ? 0 : errno;
  if (failure == 0) {
    failure = spawn_validator(path, ends[1], pid_);
    close(ends[1]);
    socket_ = failure == 0 ? ends[0] : (close(ends[0]), -1);
  }
  if (failure != 0) {
    fail(ErrorKind::Unsupported, "could not start \"" + path + "\": " + std::strerror(failure));
  }
  ++runs_;
  send(MessageWriter(Message::Hello).number(validator::kProtocolVersion));
}

void ValidatorProcess::ensure_running() {
  if (pollfd idle = {socket_, POLLIN, 0}; socket_ >= 0 && poll(&idle, 1, 0) > 0) {
    stop();
  }
  if (socket_ < 0) {
    start();
  }
}

void ValidatorProcess::stop() noexcept {
  if (socket_ >= 0) {
    close(std::exchange(socket_, -1));
  }
  if (pid_ > 0) {
    kill(pid_, SIGKILL);
    reap(std::exchange(pid_, 0));
  }
  inbox_ = {};
  queued_ = {};
  is_compiling_ = false;
}

void ValidatorProcess::forget(std::uint64_t grammar) noexcept {
  try {
    queue(MessageWriter(Message::Forget).number(grammar));
  } catch (const std::bad_alloc&) {  // it stays compiled until the process ends
  }
}

// The timeout covers a signal that comes just before the wait.
void ValidatorProcess::wait_for(short events) {
  constexpr int kMilliseconds = 50;
  pollfd awaited = {socket_, events, 0};
  do {
    check_interrupts();
  } while (poll(&awaited, 1, kMilliseconds) <= 0);
}

void ValidatorProcess::fail_of_exit() {
  const int status = reap(std::exchange(pid_, 0));
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF) {
    fail(ErrorKind::LimitExceeded,
         "the schema takes more than " + std::to_string(validator::kCompileSeconds) +
             " seconds to compile",
         "Look for nested groups with a large maxOccurs, and for very many optional elements.");
  }
  if (code == validator::kExitOutOfMemory) {
    if (is_compiling_ && kMaxCompileBytes <= host.memory_limit()) {
      fail(ErrorKind::LimitExceeded, "the schema takes more than " +
                                         std::to_string(kMaxCompileBytes >> 20U) +
                                         " MB to compile");
    }
    throw MemoryLimitExceeded();
  }
  if (code == validator::kExitOtherVersion) {
    fail(ErrorKind::Unsupported, "another release of xmlrox has been installed", "Connect again.");
  }
  fail(ErrorKind::InvalidSchema,
       std::string("libxml2 failed while it ") +
           (is_compiling_ ? "compiled the schema" : "validated the document") + " (" +
           (WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                : "exit code " + std::to_string(code)) +
           ')');
}

void ValidatorProcess::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::send(socket_, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EPIPE || errno == ECONNRESET) {
      fail_of_exit();
    } else if (errno == EAGAIN || errno == EINTR) {
      wait_for(POLLOUT);
    } else {
      fail(ErrorKind::Io, std::string("could not write to the validator: ") + std::strerror(errno));
    }
  }
}

validator::Inbox::Received ValidatorProcess::receive() {
  return inbox_.next([&](char* buffer, std::size_t capacity) {
    validator::await_briefly(socket_);
    wait_for(POLLIN);
    const ssize_t count = recv(socket_, buffer, capacity, MSG_DONTWAIT);
    if (count == 0 || (count < 0 && errno == ECONNRESET)) {
      fail_of_exit();
    }
    return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  });
}

void ValidatorProcess::queue(MessageWriter& message) {
  queued_ += message.finish();
}

void ValidatorProcess::send(MessageWriter& message) {
  stopping_on_failure([&] {
    if (queued_.empty()) {
      return write(message.finish());
    }
    queue(message);
    write(std::exchange(queued_, {}));
  });
}

validator::FieldReader ValidatorProcess::ask(MessageWriter& request) {
  send(request);
  return stopping_on_failure([&] { return receive().fields; });
}

validator::FieldReader ValidatorProcess::compile(MessageWriter& request, const Resource& root,
                                                 Resources& resources) {
  is_compiling_ = true;
  send(request);
  validator::Inbox::Received answer = stopping_on_failure([&] {
    SchemaReader reader(resources, root);
    for (;;) {
      validator::Inbox::Received next = receive();
      if (next.kind != Message::Need) {
        return next;
      }
      const std::string_view url = next.fields.text();
      const std::string text =
          reader.read(find_resource_at(resources, root.collection, url), uri_of_url(url));
      // Without a line end, libxml2 would take an empty text for one that is missing.
      write(MessageWriter(Message::Text).text(without_declaration(text) + '\n').finish());
    }
  });
  is_compiling_ = false;
  if (answer.kind == Message::Refused) {
    const std::string message = readable_message(answer.fields.text());
    const std::string_view url = answer.fields.text();
    const std::uint64_t line = answer.fields.number();
    refuse_schema(
        url.empty() ? root.name() : root.collection + '/' + uri_of_url(url),
        line == 0 || url.empty() ? message : "line " + std::to_string(line) + ": " + message);
  }
  return answer.fields;
}

}  // namespace xmlrox
