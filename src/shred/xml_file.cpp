#include <utility>

#include "input/doctype_repair.hpp"
#include "input/repair.hpp"
#include "input/xml_text.hpp"
#include "shred/document_input.hpp"
#include "shred/sax_parse.hpp"
#include "shred/xml_file_state.hpp"
#include "storage/memory_tree.hpp"

namespace xmlrox {
namespace {

// Notes the DTDs that the judge of a DOCTYPE finds, whose entities need no repair.
class NotedDtds final : public DtdSource {
 public:
  explicit NotedDtds(std::shared_ptr<DtdSource> source) : source_(std::move(source)) {}

  std::shared_ptr<const ExternalDtd> find_dtd(std::string_view system_id,
                                              const std::string& parameters) override {
    auto dtd = source_ ? source_->find_dtd(system_id, parameters) : nullptr;
    if (dtd != nullptr) {
      found_.insert(dtd);
    }
    return dtd;
  }
  std::optional<std::string> find_entity(std::string_view system_id) override {
    return source_ ? source_->find_entity(system_id) : std::nullopt;
  }

  bool declares(std::string_view name) const {
    return std::ranges::any_of(found_,
                               [&](const auto& dtd) { return dtd->entities.contains(name); });
  }

 private:
  std::shared_ptr<DtdSource> source_;
  std::set<std::shared_ptr<const ExternalDtd>> found_;
};

bool is_sound_doctype(std::string_view doctype, bool has_external_dtd,
                      std::shared_ptr<DtdSource> source) {
  ParseOptions options;
  options.dtd_source = std::move(source);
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
  const auto dtds = std::make_shared<NotedDtds>(options.dtd_source);
  const auto is_sound = [has_dtd = options.dtd.has_value(), dtds](std::string_view doctype) {
    return is_sound_doctype(doctype, has_dtd, dtds);
  };
  const auto is_declared = [names = declared_entities(options.dtd.value_or("")),
                            dtds](std::string_view name) {
    return names.contains(name) || dtds->declares(name);
  };
  return repair_text(std::move(text),
                     {*options.repairs, encoding != kUtf8Name, is_declared, is_sound});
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
