// The backend's end of src/validator. There is one process, which starts when it is first needed.
#pragma once

#include <sys/types.h>

#include "validator/protocol.hpp"
#include "xdm/resources.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxCompileBytes = std::size_t{512} << 20;

// Any failure, a cancel too, ends the process and with it all that it has compiled.
class ValidatorProcess {
 public:
  static ValidatorProcess& instance();

  // Tells its runs apart; zero while there is none.
  std::uint64_t run() const { return socket_ < 0 ? 0 : runs_; }

  // Starts it anew if it has gone while it was idle.
  void ensure_running();

  void send(validator::MessageWriter& message);

  // It goes out with the next one that is sent, since each write may have to wake the process.
  void queue(validator::MessageWriter& message);

  // The fields of the answer Done, valid until the next call.
  validator::FieldReader ask(validator::MessageWriter& request);

  // The same for a request that reads `root` and the resources beside it.
  validator::FieldReader compile(validator::MessageWriter& request, const Resource& root,
                                 Resources& resources);

  // It never throws, so a destructor may call it.
  void forget(std::uint64_t grammar) noexcept;

  void stop() noexcept;

 private:
  template <typename Work>
  auto stopping_on_failure(const Work& work);
  void start();
  void write(std::string_view bytes);
  validator::Inbox::Received receive();
  void wait_for(short events);
  [[noreturn]] void fail_of_exit();

  pid_t pid_ = 0;
  int socket_ = -1;
  std::uint64_t runs_ = 0;
  validator::Inbox inbox_;
  std::string queued_;
  bool is_compiling_ = false;
};

// libxml2 resolves references, so it knows a resource by a URL.
std::string url_of_resource(std::string_view uri);
std::optional<Resource> find_resource_at(Resources& resources, std::string_view collection,
                                         std::string_view url);

}  // namespace xmlrox
