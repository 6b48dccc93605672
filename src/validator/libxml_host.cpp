#include "validator/libxml_host.hpp"

#include <libxml/parserInternals.h>
#include <malloc.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <limits>

namespace xmlrox::validator {
namespace {

std::size_t held_bytes = 0;
std::size_t most_bytes = std::numeric_limits<std::size_t>::max();

// libxml2 does not survive every allocation that is refused.
void* counted_realloc(void* old_block, std::size_t bytes) {
  held_bytes -= malloc_usable_size(old_block);
  void* block = bytes > most_bytes || held_bytes > most_bytes - bytes
                    ? nullptr
                    : std::realloc(old_block, std::max<std::size_t>(bytes, 1));
  if (block == nullptr) {
    _exit(kExitOutOfMemory);
  }
  held_bytes += malloc_usable_size(block);
  return block;
}

void* counted_malloc(std::size_t bytes) {
  return counted_realloc(nullptr, bytes);
}

void counted_free(void* block) {
  held_bytes -= malloc_usable_size(block);
  std::free(block);
}

char* counted_strdup(const char* text) {
  const std::size_t bytes = std::strlen(text) + 1;
  return static_cast<char*>(std::memcpy(counted_malloc(bytes), text, bytes));
}

void ignore_message(void* /*context*/, const char* /*format*/, ...) {}

// The backend ends this process rather than answer that it has no such resource.
xmlParserInput* load_from_backend(const char* url, const char* /*id*/, xmlParserCtxt* context) {
  send(MessageWriter(Message::Need).text(as_view(url)));
  const std::string_view text = receive().fields.text();
  if (on_text) {
    on_text(text);
  }
  xmlParserInputBuffer* buffer = xmlParserInputBufferCreateMem(
      text.data(), static_cast<int>(text.size()), XML_CHAR_ENCODING_NONE);
  xmlParserInput* input = xmlNewIOInputStream(context, buffer, XML_CHAR_ENCODING_NONE);
  if (input != nullptr) {
    input->filename = counted_strdup(url == nullptr ? "" : url);
  }
  return input;
}

}  // namespace

void set_up_libxml() {
  xmlMemSetup(counted_free, counted_malloc, counted_realloc, counted_strdup);
  xmlInitParser();
  xmlSetExternalEntityLoader(load_from_backend);
  xmlSetGenericErrorFunc(nullptr, ignore_message);
  xmlSetStructuredErrorFunc(nullptr, [](void*, auto* error) {
    if (on_error && error->level >= XML_ERR_ERROR) {
      on_error(*error);
    }
  });
}

void allow_memory(std::size_t bytes) {
  most_bytes = held_bytes + std::min(bytes, std::numeric_limits<std::size_t>::max() / 2);
}

Inbox::Received receive() {
  static Inbox inbox;
  return inbox.next([](char* buffer, std::size_t capacity) {
    await_briefly(kSocket);
    const ssize_t count = read(kSocket, buffer, capacity);
    if (count == 0 || (count < 0 && errno != EINTR)) {
      _exit(EXIT_SUCCESS);
    }
    return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
  });
}

void send(MessageWriter& message) {
  for (std::string_view rest = message.finish(); !rest.empty();) {
    const ssize_t count = write(kSocket, rest.data(), rest.size());
    if (count < 0 && errno != EINTR) {
      _exit(EXIT_SUCCESS);
    }
    rest.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
}

}  // namespace xmlrox::validator
