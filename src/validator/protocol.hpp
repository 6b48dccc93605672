// What a backend and its validator say to each other. A message is a byte for its kind, a u32
// length and its fields. Both run on one machine, from one build.
#pragma once

#include <sched.h>
#include <sys/socket.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace xmlrox::validator {

inline constexpr const char* kProgramName = "xmlrox_validator";
inline constexpr int kSocket = 0;  // of the validator

// The first request has it, since a new release may be installed under a running backend.
inline constexpr std::uint64_t kProtocolVersion = 1;

inline constexpr int kCompileSeconds = 5;  // of processor time
inline constexpr int kExitOutOfMemory = 3;
inline constexpr int kExitOtherVersion = 4;

enum class GrammarLanguage : std::uint8_t { XmlSchema, RelaxNg, Dtd };

// Beside each kind: its fields. `memory` is the bytes that the work may add.
enum class Message : std::uint8_t {
  Hello,    // version
  Compile,  // memory, grammar, language, url. Answered
  Forget,   // grammar
  ReadDtd,  // memory, url, declarations that come before it. Answered
  Begin,    // memory, check, grammar, most findings
  Nodes,    // check, events. A start tag is never divided
  End,      // check. Answered
  Text,     // that of the resource that was needed

  Need,     // url
  Refused,  // message, url, line
  // After End: the location and message of each finding. After ReadDtd: the attribute lists, and
  // each entity's name, whether it is external, and its text or url.
  Done,
};

enum class Event : std::uint8_t {
  Start,      // namespace, local name, prefix
  Declare,    // prefix, namespace
  Attribute,  // namespace, local name, prefix, value
  Text,       // piece
  End,
};

inline constexpr std::size_t kHeaderBytes = 5;

class MessageWriter {
 public:
  explicit MessageWriter(Message kind) : bytes_(kHeaderBytes, static_cast<char>(kind)) {}

  template <typename Small>
  MessageWriter& byte(Small value) {
    bytes_ += static_cast<char>(value);
    return *this;
  }
  MessageWriter& number(std::uint64_t value) { return raw(value); }

  // With a zero byte after it, for libxml2.
  MessageWriter& text(std::string_view value) {
    raw(static_cast<std::uint32_t>(value.size()));
    bytes_.append(value) += '\0';
    return *this;
  }

  std::size_t size() const { return bytes_.size(); }
  MessageWriter& clear() {
    bytes_.resize(kHeaderBytes);
    return *this;
  }

  std::string_view finish() {
    const auto length = static_cast<std::uint32_t>(bytes_.size() - kHeaderBytes);
    std::memcpy(&bytes_[1], &length, sizeof length);
    return bytes_;
  }

 private:
  template <typename Number>
  MessageWriter& raw(Number value) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    return *this;
  }

  std::string bytes_;
};

class FieldReader {
 public:
  explicit FieldReader(std::string_view fields) : rest_(fields) {}

  bool at_end() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }

  template <typename Small>
  Small byte() {
    return static_cast<Small>(take(1).front());
  }
  std::uint64_t number() { return raw<std::uint64_t>(); }
  std::string_view text() {
    const std::size_t size = raw<std::uint32_t>();
    return take(size + 1).substr(0, size);
  }

  template <typename Number>
  Number raw() {
    Number value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

 private:
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) {
      throw std::runtime_error("a message of the validator is cut short");
    }
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

// The other side mostly answers within this time, and to wake a core that sleeps takes longer.
inline void await_briefly(int socket) {
  constexpr std::chrono::microseconds kPatience(200);
  const auto end = std::chrono::steady_clock::now() + kPatience;
  for (char byte = 0; recv(socket, &byte, 1, MSG_PEEK | MSG_DONTWAIT) < 0 &&
                      std::chrono::steady_clock::now() < end;) {
    sched_yield();
  }
}

// Divides what has been received into messages.
class Inbox {
 public:
  struct Received {
    Message kind;
    FieldReader fields;  // valid until the next call
  };

  // `read(buffer, capacity)` waits for at least one byte, and returns how many it has.
  template <typename Read>
  Received next(const Read& read) {
    fill(kHeaderBytes, read);
    const std::size_t size =
        FieldReader(std::string_view(bytes_).substr(begin_ + 1)).raw<std::uint32_t>();
    fill(kHeaderBytes + size, read);
    const std::string_view whole = std::string_view(bytes_).substr(begin_, kHeaderBytes + size);
    begin_ += whole.size();
    return {static_cast<Message>(whole.front()), FieldReader(whole.substr(kHeaderBytes))};
  }

 private:
  template <typename Read>
  void fill(std::size_t size, const Read& read) {
    constexpr std::size_t kUsualBytes = std::size_t{128} << 10;
    if (end_ - begin_ >= size) {
      return;
    }
    if (const std::size_t capacity = std::max(size, kUsualBytes); bytes_.size() != capacity) {
      std::string resized(capacity, '\0');
      bytes_.copy(resized.data(), end_ - begin_, begin_);
      bytes_.swap(resized);
    } else {
      std::memmove(bytes_.data(), bytes_.data() + begin_, end_ - begin_);
    }
    for (end_ -= std::exchange(begin_, 0); end_ < size;) {
      end_ += read(bytes_.data() + end_, bytes_.size() - end_);
    }
  }

  std::string bytes_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

// A step of a finding's location, which needs no prefix to be bound. `position` counts the siblings
// that the step selects, and is zero to leave it out.
inline std::string location_step(bool has_namespace, std::string_view local, std::size_t position) {
  return std::string(has_namespace ? "*:" : "").append(local) +
         (position == 0 ? "" : '[' + std::to_string(position) + ']');
}

}  // namespace xmlrox::validator
