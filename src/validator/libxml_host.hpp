// What libxml2 gets from this process: memory, the texts that it asks for, and an ear for errors.
#pragma once

#include <libxml/parser.h>

#include <functional>
#include <memory>

#include "validator/protocol.hpp"

namespace xmlrox::validator {

inline const xmlChar* as_xml(const char* text) {
  return reinterpret_cast<const xmlChar*>(text);
}

inline std::string_view as_view(const void* text) {
  return text == nullptr ? "" : static_cast<const char*>(text);
}

template <auto Free>
struct FreeWith {
  template <typename T>
  void operator()(T* object) const {
    Free(object);
  }
};

template <typename T, auto Free>
using Owned = std::unique_ptr<T, FreeWith<Free>>;
using OwnedDocument = Owned<xmlDoc, xmlFreeDoc>;

void set_up_libxml();

// The process exits if libxml2 takes more than this beyond what it holds now.
void allow_memory(std::size_t bytes);

// These hear each error, and each text that libxml2 is given.
inline std::function<void(const xmlError&)> on_error;
inline std::function<void(std::string_view)> on_text;

// The process exits once the backend has gone.
Inbox::Received receive();
void send(MessageWriter& message);

}  // namespace xmlrox::validator
