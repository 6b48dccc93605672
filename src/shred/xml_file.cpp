#include <utility>

#include "input/repair.hpp"
#include "input/xml_text.hpp"
#include "shred/document_input.hpp"
#include "shred/sax_parse.hpp"
#include "shred/xml_file_state.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox {
namespace {

bool is_sound_doctype(std::string_view doctype, bool has_external_dtd) {
  ParseOptions options;
  options.encoding = kUtf8Name;
  if (has_external_dtd) {
    options.dtd = "";
  }
  try {
    MemoryTree unused;
    parse_xml(std::string(doctype).append("<").append(kContentWrapper).append("/>"), "", options,
              unused);
    return true;
  } catch (const Error& error) {
    if (!is_any_of(error.kind, ErrorKind::InvalidDocument, ErrorKind::LimitExceeded)) {
      throw;
    }
    return false;
  }
}

ByteStream text_of_file(ByteStream bytes, const std::string& encoding,
                        const ParseOptions& options) {
  ByteStream text = decode(std::move(bytes), encoding, options.repairs != nullptr);
  if (options.repairs == nullptr) {
    return text;
  }
  const auto is_sound = [has_dtd = options.dtd.has_value()](std::string_view doctype) {
    return is_sound_doctype(doctype, has_dtd);
  };
  return repair_text(std::move(text), {*options.repairs, encoding != kUtf8Name,
                                       options.dtd ? *options.dtd : std::string_view(), is_sound});
}

// The text is decoded already, by the label of the first document.
void begin_further_document(XmlFile::State& file) {
  while (file.text.peek(kHeadBytes).starts_with(kUtf8Mark)) {
    file.text.unread.remove_prefix(kUtf8Mark.size());
  }
  const std::string label = labelled_encoding(file.text.unread);
  if (file.encoding.is_from_label && !label.empty() &&
      !is_same_encoding(label, file.encoding.name)) {
    Error error(ErrorKind::InvalidDocument, "a document in " + label + " follows one in " +
                                                file.encoding.name + " in the same file");
    error.hint = "Divide the file, or name one encoding for all with the encoding option.";
    error.position = file.position;
    throw std::move(error);
  }
}

template <typename Bytes>
void parse_document(Bytes& bytes, std::string_view uri, const ParseOptions& options,
                    NodeSink& sink) {
  try {
    XmlFile::State file(ByteStream(bytes), options);
    sink.start_document(uri);
    run_sax_parse(file, sink);
    sink.end_document();
  } catch (Error& error) {
    error.uri = uri;
    throw;
  }
}

}  // namespace

XmlFile::State::State(ByteStream bytes, const ParseOptions& parse_options)
    : options(parse_options),
      encoding(find_encoding(bytes.unread, options.encoding, options.repairs != nullptr)),
      text(text_of_file(std::move(bytes), encoding.name, options)) {}

XmlFile::XmlFile(ByteStream bytes, const ParseOptions& options)
    : state_(std::make_unique<State>(std::move(bytes), options)) {}

XmlFile::~XmlFile() = default;

XmlFile::Stop XmlFile::parse(NodeSink& sink) {
  if (state_->feeder && !state_->open_tags) {
    begin_further_document(*state_);
  }
  return run_sax_parse(*state_, sink);
}

void XmlFile::offer_pause(std::string open_tags) {
  state_->open_tags = std::move(open_tags);
}

void parse_xml(ByteSource& source, std::string_view uri, const ParseOptions& options,
               NodeSink& sink) {
  parse_document(source, uri, options, sink);
}

void parse_xml(std::string_view bytes, std::string_view uri, const ParseOptions& options,
               NodeSink& sink) {
  parse_document(bytes, uri, options, sink);
}

}  // namespace xmlrox
