// Drives libxml2's pull parser through SAX2. Its push parser rescans long tokens for each chunk.
#include "shred/sax_parse.hpp"

#include <libxml/SAX2.h>
#include <libxml/entities.h>
#include <libxml/valid.h>

#include <algorithm>
#include <exception>
#include <new>
#include <span>
#include <utility>

#include "base/host.hpp"
#include "input/xml_text.hpp"
#include "shred/document_input.hpp"
#include "shred/dtd_reader.hpp"
#include "shred/libxml.hpp"
#include "shred/libxml_internals.hpp"
#include "shred/libxml_memory.hpp"
#include "shred/refusals.hpp"
#include "shred/sink_feeder.hpp"
#include "shred/xml_limits.hpp"

namespace xmlrox {
namespace {

// How SAX2 lays out its arrays.
struct SaxNamespace {
  const xmlChar* prefix;
  const xmlChar* uri;
};

struct SaxAttribute {
  const xmlChar* local;
  const xmlChar* prefix;
  const xmlChar* uri;
  const xmlChar* value;
  const xmlChar* value_end;
};

// libxml2 reads a little ahead of what it has reported.
constexpr std::size_t kReadAheadBytes = std::size_t{64} << 10;

// Without entities, libxml2 can make no more than a few megabytes of this much.
constexpr std::size_t kUnmeteredBytes = std::size_t{64} << 10;

bool is_bare_xml_id(const NameView& name, std::string_view value) {
  return name.prefix == "xml" && name.local == "id" &&
         value.find_first_of(kXmlSpaces) == std::string_view::npos;
}

// One parse. libxml2 makes a further context for each entity in content; all point back here.
class SaxParse {
 public:
  SaxParse(XmlFile::State& file, NodeSink& sink)
      : file_(file),
        input_(file.open_tags
                   ? DocumentInput(file.text, file.position, file.prolog, *file.open_tags)
                   : DocumentInput(file.text, file.position, file.options)),
        feeder_(
            file.open_tags && file.feeder
                ? *file.feeder
                : file.feeder.emplace(sink, file.options.strip_whitespace, input_.is_wrapped())),
        reopened_tags_(feeder_.depth()),
        dtd_(file.options, file.expansion),
        lease_(handler()),
        context_(*lease_.get()) {
    if (!std::exchange(file.open_tags, std::nullopt)) {
      file.prolog.clear();
    }
  }

  XmlFile::Stop run() {
    context_._private = this;
    open_input();
    xmlParseDocument(&context_);
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    if (!has_stopped_ && (context_.wellFormed == 0 || context_.input->cur < context_.input->end)) {
      Error error = forbidden_character_error(0);
      locate(error);
      throw std::move(error);
    }
    if (!file_.open_tags) {
      lease_.keep_for_reuse();
    }
    if (!has_stopped_) {
      return XmlFile::Stop::EndOfFile;
    }
    return file_.open_tags ? XmlFile::Stop::Pause : XmlFile::Stop::EndOfDocument;
  }

 private:
  static xmlParserCtxt& context_of(void* data) { return *static_cast<xmlParserCtxt*>(data); }

  // Runs the body of a callback. An exception is kept until libxml2 has returned: it then gets no
  // more input and no more entities.
  template <typename Body>
  static void guarded(void* data, const Body& body) noexcept {
    xmlParserCtxt& context = context_of(data);
    SaxParse& self = *static_cast<SaxParse*>(context._private);
    if (!self.has_stopped_) [[likely]] {
      try {
        check_interrupts();
        body(self);
        return;
      } catch (Error& error) {
        self.locate(error);
        self.failure_ = std::current_exception();
      } catch (...) {
        self.failure_ = std::current_exception();
      }
      self.has_stopped_ = true;
    }
    stop_events(context);
  }

  // For the callbacks that mark the end of a token.
  template <typename Body>
  static void event(void* data, const Body& body) noexcept {
    guarded(data, [&](SaxParse& self) {
      self.bytes_at_last_event_ = self.input_.bytes_read();
      body(self);
    });
  }

  TextPosition position() const noexcept {
    const xmlParserInput& input = *context_.inputTab[0];
    const TextPosition position = {static_cast<std::uint32_t>(input.line),
                                   static_cast<std::uint32_t>(input.col)};
    return in_external_dtd() ? position : input_.original_position(position);
  }

  void locate(Error& error) const noexcept {
    if (context_.inputNr > 0 && error.position.line == 0) {
      error.position = position();
    }
  }

  std::string_view unparsed() const {
    return view_of(context_.inputTab[0]->cur, context_.inputTab[0]->end);
  }

  // Leaves the rest to the next run, from `parsed` on, which the parser has just read.
  void stop_run(std::string_view parsed) {
    file_.position = position();
    file_.position.column -= static_cast<std::uint32_t>(parsed.size());
    file_.expansion.input_bytes -= unparsed().size();
    input_.give_back(unparsed());
    file_.text.put_back(parsed);
    has_stopped_ = true;
    stop_events(context_);
  }

  // Not within an entity, and only when reading the beginning again is a small part of the work.
  void pause_if_cheap(const xmlParserCtxt& context) {
    constexpr std::size_t kLeastRunPerOpening = 10;
    const std::size_t opening = file_.prolog.size() + dtd_.external_bytes() +
                                (file_.open_tags ? file_.open_tags->size() : 0);
    if (&context == &context_ && context.inputNr == 1 && feeder_.depth() > 0 &&
        input_.bytes_read() - unparsed().size() >= kLeastRunPerOpening * opening) {
      stop_run({});
    } else {
      file_.open_tags.reset();
    }
  }

  // libxml2 reports the next document as a fault of this one.
  bool stop_if_document_follows(const LibxmlError& report) {
    if (!file_.options.allow_more_documents || !feeder_.has_ended_root()) {
      return false;
    }
    if (report.code == XML_ERR_RESERVED_XML_NAME) {
      stop_run(kDeclarationOpen);
    } else if (report.code == XML_ERR_DOCUMENT_END &&
               (unparsed().starts_with(kUtf8Mark.front()) ||
                (unparsed().starts_with('<') && !unparsed().starts_with("</")))) {
      stop_run({});
    }
    return has_stopped_;
  }

  bool in_external_dtd() const { return context_.inSubset == 2; }

  void open_input() {
    const auto on_read = [](void* data, char* buffer, int capacity) {
      std::size_t size = 0;
      guarded(data, [&](SaxParse& self) {
        self.check_progress();
        if (self.input_.bytes_read() > kUnmeteredBytes) {
          self.memory_.charge();
        }
        size = self.input_.read(buffer, static_cast<std::size_t>(capacity));
        self.file_.expansion.input_bytes += size;
        if (std::cmp_less(size, capacity)) {
          // Near the end, which is half of a small document, libxml2 asks again at every token.
          stop_reading(self.context_);
        }
      });
      return static_cast<int>(size);
    };
    xmlParserInputBuffer* buffer =
        xmlParserInputBufferCreateIO(on_read, nullptr, &context_, XML_CHAR_ENCODING_NONE);
    xmlParserInput* input = buffer == nullptr
                                ? nullptr
                                : xmlNewIOInputStream(&context_, buffer, XML_CHAR_ENCODING_NONE);
    if (input == nullptr || inputPush(&context_, input) < 0) {
      throw std::bad_alloc();
    }
    read_as_utf8(context_);
  }

  // Catches a token that is too large while libxml2 is still reading it.
  void check_progress() const {
    if (input_.bytes_read() - bytes_at_last_event_ > kMaxXmlValueBytes + kReadAheadBytes) {
      fail_value_too_long();
    }
    if (static_cast<std::size_t>(xmlDictSize(context_.dict)) > kMaxXmlNames) {
      fail_xml_limit("distinct names", kMaxXmlNames);
    }
    // Its array of attributes grows by doubling.
    check_tag(context_, attribute_capacity(context_) / 3);
  }

  static void check_tag(const xmlParserCtxt& context, std::size_t attributes) {
    if (attributes > kMaxXmlAttributes) {
      fail_xml_limit("attributes on one element", kMaxXmlAttributes);
    }
    if (namespaces_in_scope(context) > kMaxXmlNamespacesInScope) {
      fail_xml_limit("namespace declarations in scope", kMaxXmlNamespacesInScope);
    }
  }

  // With `repair`, libxml2 leaves such a name without a namespace.
  bool is_undeclared(const NameView& name) const {
    return file_.options.repairs != nullptr && !name.prefix.empty() && name.uri.empty();
  }

  void declare_for_repair(std::string_view prefix) {
    if (const auto [uri, is_new] = file_.undeclared.bind(prefix, feeder_.depth()); is_new) {
      if (file_.undeclared.size() + namespaces_in_scope(context_) > kMaxXmlNamespacesInScope) {
        fail_xml_limit("namespace declarations in scope", kMaxXmlNamespacesInScope);
      }
      file_.options.repairs->add(RepairKind::UndeclaredPrefix, [&] { return position(); });
      feeder_.declare_namespace(prefix, uri);
    }
  }

  void start_with_repairs(NameView element, std::span<const SaxAttribute> attributes) {
    const bool lacks_declaration = is_undeclared(element);
    const std::string uri =
        lacks_declaration ? UndeclaredPrefixes::namespace_for(element.prefix) : std::string();
    element.uri = lacks_declaration ? uri : element.uri;
    feeder_.start_element(element);
    if (lacks_declaration) {
      declare_for_repair(element.prefix);
    }
    for (const SaxAttribute& attribute : attributes) {
      if (is_undeclared({view_of(attribute.uri), {}, view_of(attribute.prefix)})) {
        declare_for_repair(view_of(attribute.prefix));
      }
    }
  }

  void send_attached(const NameView& element, std::span<const SaxNamespace> namespaces,
                     std::span<const SaxAttribute> attributes, std::size_t defaulted) {
    for (const SaxNamespace& declaration : namespaces) {
      const std::string_view uri = view_of(declaration.uri);
      if (has_default_attributes(context_)) {
        dtd_.charge_expansion(uri.size());  // SAX2 does not say which of these are defaults
      }
      feeder_.declare_namespace(view_of(declaration.prefix), uri);
    }
    for (const SaxAttribute& attribute : attributes.last(defaulted)) {
      dtd_.charge_expansion(view_of(attribute.local).size() + attributes.size() +
                            view_of(attribute.value, attribute.value_end).size());
    }
    for (const SaxAttribute& attribute : attributes) {
      NameView name = {view_of(attribute.uri), view_of(attribute.local), view_of(attribute.prefix)};
      const std::string_view value = view_of(attribute.value, attribute.value_end);
      name.role = is_bare_xml_id(name, value) ? IdRole::Id : dtd_.role_of(element, name);
      if (is_undeclared(name)) [[unlikely]] {
        name.uri = file_.undeclared.bind(name.prefix, feeder_.depth()).first;
      }
      feeder_.attribute(name, value);
    }
  }

  static void on_start_element(void* data, const xmlChar* local, const xmlChar* prefix,
                               const xmlChar* uri, int namespace_count, const xmlChar** namespaces,
                               int attribute_count, int defaulted, const xmlChar** attributes) {
    event(data, [&](SaxParse& self) {
      self.input_.forget_prolog();
      if (self.reopened_tags_ > 0) [[unlikely]] {
        --self.reopened_tags_;
        return;
      }
      const NameView name = {view_of(uri), view_of(local), view_of(prefix)};
      const std::span own_attributes(reinterpret_cast<const SaxAttribute*>(attributes),
                                     static_cast<std::size_t>(attribute_count));
      if (std::exchange(self.has_undeclared_prefix_, false)) [[unlikely]] {
        self.start_with_repairs(name, own_attributes);
      } else {
        self.feeder_.start_element(name);
      }
      if (namespace_count + attribute_count > 0) {
        check_tag(context_of(data), own_attributes.size());
        self.send_attached(name,
                           {reinterpret_cast<const SaxNamespace*>(namespaces),
                            static_cast<std::size_t>(namespace_count)},
                           own_attributes, static_cast<std::size_t>(defaulted));
      }
    });
  }

  static void on_end_element(void* data, const xmlChar* /*local*/, const xmlChar* /*prefix*/,
                             const xmlChar* /*uri*/) {
    event(data, [&](SaxParse& self) {
      self.file_.undeclared.end_element(self.feeder_.depth());
      self.feeder_.end_element();
      if (self.file_.open_tags) [[unlikely]] {
        self.pause_if_cheap(context_of(data));
      }
    });
  }

  Error explain(LibxmlError& report, const xmlParserCtxt& context) const {
    const bool is_missing_entity =
        report.code == XML_ERR_UNDECLARED_ENTITY || report.code == XML_WAR_UNDECLARED_ENTITY;
    Error error = is_missing_entity ? dtd_.missing_entity()
                                    : explain_refusal(report, context, file_.encoding.name);
    if (in_external_dtd()) {
      error.message = "in the dtd option: " + error.message;
    }
    if (in_external_dtd() || file_.options.repairs != nullptr) {
      remove_repair_hint(error);
    }
    return error;
  }

  static void on_report(void* data, LibxmlError* report) {
    if (!is_refusal(*report)) {
      keep_reporting(context_of(data));
      return;
    }
    guarded(data, [&](SaxParse& self) {
      if (report->code == XML_NS_ERR_UNDEFINED_NAMESPACE && self.file_.options.repairs != nullptr) {
        self.has_undeclared_prefix_ = true;
        keep_reporting(context_of(data));
      } else if (!self.stop_if_document_follows(*report)) {
        throw self.explain(*report, context_of(data));
      }
    });
  }

  template <bool IsParameter>
  static xmlEntity* on_entity_reference(void* data, const xmlChar* name) {
    // After a failure, null would make libxml2 find the entity itself and go on expanding.
    xmlEntity* entity = IsParameter ? nullptr : xmlGetPredefinedEntity(xml_chars("gt"));
    event(data, [&](SaxParse& self) {
      self.memory_.charge();
      entity = self.dtd_.find_entity(context_of(data), name, IsParameter);
    });
    return entity;
  }

  static void set_content_callbacks(xmlSAXHandler& sax) {
    sax.startElementNs = on_start_element;
    sax.endElementNs = on_end_element;
    sax.characters = [](void* data, const xmlChar* text, int size) {
      event(data, [&](SaxParse& self) { self.feeder_.text(view_of(text, text + size)); });
    };
    sax.ignorableWhitespace = sax.characters;
    sax.cdataBlock = sax.characters;
    sax.comment = [](void* data, const xmlChar* value) {
      event(data, [&](SaxParse& self) {
        if (self.context_.inSubset == 0 && self.reopened_tags_ == 0) {
          self.feeder_.comment(view_of(value));
        }
      });
    };
    sax.processingInstruction = [](void* data, const xmlChar* target, const xmlChar* value) {
      event(data, [&](SaxParse& self) {
        if (self.context_.inSubset == 0 && self.reopened_tags_ == 0) {
          self.feeder_.processing_instruction(view_of(target), view_of(value));
        }
      });
    };
  }

  static void set_dtd_callbacks(xmlSAXHandler& sax) {
    sax.internalSubset = [](void* data, const xmlChar* root, const xmlChar*, const xmlChar*) {
      xmlSAX2StartDocument(data);  // entities are kept in a document's DTD
      xmlSAX2InternalSubset(data, root, nullptr, nullptr);
    };
    sax.externalSubset = [](void* data, const xmlChar* root, const xmlChar*,
                            const xmlChar* system_id) {
      event(data, [&](SaxParse& self) {
        self.input_.take_prolog(self.unparsed().size(), self.file_.prolog);
        self.dtd_.read_external_subset(context_of(data), root, system_id);
      });
    };
    sax.resolveEntity = [](void* data, const xmlChar*, const xmlChar*) {
      xmlParserInput* input = nullptr;
      event(data,
            [&](SaxParse& self) { input = self.dtd_.open_external_subset(context_of(data)); });
      return input;
    };
    sax.entityDecl = [](void* data, const xmlChar* name, int type, const xmlChar*,
                        const xmlChar* system_id, xmlChar* content) {
      event(data, [&](SaxParse& self) {
        self.dtd_.declare_entity(context_of(data), name, type,
                                 system_id != nullptr ? system_id : content);
      });
    };
    sax.unparsedEntityDecl = [](void* data, const xmlChar* name, const xmlChar*, const xmlChar*,
                                const xmlChar*) {
      event(data, [&](SaxParse& self) {
        self.dtd_.declare_entity(context_of(data), name, XML_EXTERNAL_GENERAL_UNPARSED_ENTITY,
                                 nullptr);
      });
    };
    sax.attributeDecl = [](void* data, const xmlChar* element, const xmlChar* name, int type, int,
                           const xmlChar* default_value, xmlEnumeration* tokens) {
      xmlFreeEnumeration(tokens);
      event(data, [&](SaxParse& self) {
        self.dtd_.declare_attribute(element, name, type, default_value != nullptr);
      });
    };
    sax.notationDecl = [](void* data, const xmlChar*, const xmlChar* public_id,
                          const xmlChar* system_id) {
      if (public_id == nullptr && system_id == nullptr) {
        event(data,
              [](SaxParse&) { fail(ErrorKind::InvalidDocument, "a notation has no identifier"); });
      }
    };
    sax.getEntity = on_entity_reference<false>;
    sax.getParameterEntity = on_entity_reference<true>;
  }

  static const xmlSAXHandler& handler() {
    static const xmlSAXHandler sax = [] {
      xmlSAXHandler callbacks{};
      callbacks.initialized = XML_SAX2_MAGIC;
      callbacks.serror = on_report;
      set_content_callbacks(callbacks);
      set_dtd_callbacks(callbacks);
      return callbacks;
    }();
    return sax;
  }

  XmlFile::State& file_;
  DocumentInput input_;
  SinkFeeder& feeder_;
  std::size_t reopened_tags_;  // that are still to come, and that the sink has had before a pause
  DtdReader dtd_;
  std::exception_ptr failure_;
  bool has_stopped_ = false;
  bool has_undeclared_prefix_ = false;  // in the tag that is being read
  std::size_t bytes_at_last_event_ = 0;
  LibxmlMemory memory_;
  ContextLease lease_;
  xmlParserCtxt& context_;
};

}  // namespace

XmlFile::Stop run_sax_parse(XmlFile::State& file, NodeSink& sink) {
  return SaxParse(file, sink).run();
}

}  // namespace xmlrox
