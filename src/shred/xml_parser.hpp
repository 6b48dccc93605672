#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "input/byte_stream.hpp"
#include "input/decoding.hpp"
#include "input/repair_log.hpp"
#include "shred/dtd_source.hpp"
#include "storage/node_sink.hpp"

namespace xmlrox {

struct ParseOptions {
  std::optional<std::string> encoding;    // overrides the label; "UTF-8" for text already decoded
  std::optional<std::string> dtd;         // the text of the external DTD
  std::shared_ptr<DtdSource> dtd_source;  // without `dtd`: where it and entities are looked for
  bool strip_whitespace = false;
  bool allow_content = false;  // also accept XML content: text, or several roots
  bool allow_more_documents = false;
  RepairLog* repairs = nullptr;  // if set, common faults are mended
};

// The text of one file, parsed in as many runs as its documents and its reader call for.
class XmlFile {
 public:
  enum class Stop : std::uint8_t { EndOfFile, EndOfDocument, Pause };

  // `options` must outlive it.
  XmlFile(ByteStream bytes, const ParseOptions& options);
  XmlFile(const XmlFile&) = delete;
  XmlFile& operator=(const XmlFile&) = delete;
  ~XmlFile();

  // Sends the nodes of the next document, without start_document and end_document. After a pause
  // it goes on, with the same sink. Ill-formed input throws an Error with the position and cause.
  Stop parse(NodeSink& sink);

  // For the sink, at the end of an element. `open_tags` are the start tags of those around it,
  // with their namespace declarations. The parser pauses if it can, and if going on is cheap.
  void offer_pause(std::string open_tags);

  struct State;

 private:
  std::unique_ptr<State> state_;
};

// Sends one document to `sink`, from start_document(uri) to end_document. An Error has the uri.
void parse_xml(ByteSource& source, std::string_view uri, const ParseOptions& options,
               NodeSink& sink);
void parse_xml(std::string_view bytes, std::string_view uri, const ParseOptions& options,
               NodeSink& sink);

}  // namespace xmlrox
