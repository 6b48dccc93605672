#include "schema/grammar.hpp"

#include "base/error.hpp"
#include "base/host.hpp"
#include "schema/validator_process.hpp"

namespace xmlrox {
namespace {

using validator::Event;
using validator::Message;
using validator::MessageWriter;

std::uint64_t new_subject_number() {
  static std::uint64_t last = 0;
  return ++last;
}

class Grammar final : public Schema {
 public:
  Grammar(const Resource& own, validator::GrammarLanguage language)
      : Schema(own), language_(language) {}
  Grammar(const Grammar&) = delete;
  Grammar& operator=(const Grammar&) = delete;
  ~Grammar() override {
    if (ValidatorProcess& process = ValidatorProcess::instance();
        run_ != 0 && run_ == process.run()) {
      process.forget(number_);
    }
  }

  std::unique_ptr<Validation> begin(Resources& resources, Wanted wanted) const override;

  // Its number in the running process.
  std::uint64_t compiled(Resources& resources) const {
    ValidatorProcess& process = ValidatorProcess::instance();
    process.ensure_running();
    if (run_ != process.run()) {
      MessageWriter request(Message::Compile);
      request.number(std::min(kMaxCompileBytes, host.memory_limit())).number(number_);
      process.compile(request.byte(language_).text(url_of_resource(resource.uri)), resource,
                      resources);
      run_ = process.run();
    }
    return number_;
  }

 private:
  validator::GrammarLanguage language_;
  std::uint64_t number_ = new_subject_number();
  mutable std::uint64_t run_ = 0;
};

// Sends the nodes in pieces, so that the validator works while they are still being parsed.
class GrammarValidation final : public Validation {
 public:
  GrammarValidation(const Grammar& grammar, Resources& resources, Wanted wanted)
      : grammar_(grammar), resources_(resources), wanted_(wanted) {
    events_.number(number_);
  }
  GrammarValidation(const GrammarValidation&) = delete;
  GrammarValidation& operator=(const GrammarValidation&) = delete;

  // The validator may be busy with it for any time.
  ~GrammarValidation() override {
    if (is_open()) {
      process_.stop();
    }
  }

  void start_element(const NameView& name) override { add_name(begin_event(Event::Start), name); }
  void end_element() override { begin_event(Event::End); }
  void declare_namespace(std::string_view prefix, std::string_view uri) override {
    events_.byte(Event::Declare).text(prefix).text(uri);
  }
  void attribute(const NameView& name, std::string_view value) override {
    add_name(events_.byte(Event::Attribute), name).text(value);
  }
  void text(std::string_view piece) override { begin_event(Event::Text).text(piece); }
  void comment(std::string_view /*value*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {}

  std::vector<Finding> finish() override {
    open();
    process_.queue(events_);
    std::vector<Finding> findings;
    for (validator::FieldReader answer = end(); !answer.at_end();) {
      findings.push_back(
          {std::string(answer.text()), "", "error", readable_message(answer.text())});
    }
    if (findings.size() > kMaxGrammarFindings) {
      findings.back().message = "There are more errors, from here on.";
    }
    return findings;
  }

  void abandon() override {
    if (is_open()) {
      end();
    }
  }

 private:
  static MessageWriter& add_name(MessageWriter& out, const NameView& name) {
    return out.text(name.uri).text(name.local).text(name.prefix);
  }

  bool is_open() const { return run_ != 0 && run_ == process_.run(); }

  MessageWriter& begin_event(Event event) {
    constexpr std::size_t kFirstPieceBytes = std::size_t{4} << 10;
    constexpr std::size_t kLargestPieceBytes = std::size_t{64} << 10;
    if (events_.size() > std::clamp(sent_bytes_ / 2, kFirstPieceBytes, kLargestPieceBytes)) {
      open();
      process_.send(events_);
      sent_bytes_ += events_.size();
      events_.clear().number(number_);
    }
    return events_.byte(event);
  }

  void open() {
    if (run_ == 0) {
      const std::uint64_t grammar = grammar_.compiled(resources_);
      MessageWriter begin(Message::Begin);
      begin.number(host.memory_limit()).number(number_).number(grammar);
      process_.queue(begin.number(wanted_ == Wanted::FirstError ? 1 : kMaxGrammarFindings + 1));
      run_ = process_.run();
    } else if (!is_open()) {
      fail(ErrorKind::InvalidSchema, "the validator has ended in the middle of a document");
    }
  }

  validator::FieldReader end() {
    run_ = 0;
    return process_.ask(MessageWriter(Message::End).number(number_));
  }

  const Grammar& grammar_;
  Resources& resources_;
  Wanted wanted_;
  ValidatorProcess& process_ = ValidatorProcess::instance();
  std::uint64_t number_ = new_subject_number();
  std::uint64_t run_ = 0;  // that has been told of it
  MessageWriter events_{Message::Nodes};
  std::size_t sent_bytes_ = 0;
};

std::unique_ptr<Validation> Grammar::begin(Resources& resources, Wanted wanted) const {
  return std::make_unique<GrammarValidation>(*this, resources, wanted);
}

}  // namespace

std::shared_ptr<const Schema> compile_grammar(const Resource& resource,
                                              validator::GrammarLanguage language,
                                              Resources& resources) {
  auto grammar = std::make_shared<const Grammar>(resource, language);
  grammar->compiled(resources);
  return grammar;
}

}  // namespace xmlrox
