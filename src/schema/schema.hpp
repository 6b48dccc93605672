// What documents are validated against: a grammar, which libxml2 checks, or Schematron rules.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "storage/node_sink.hpp"
#include "xdm/resources.hpp"

namespace xmlrox {

// Of one schema with all that it includes, counting each use.
inline constexpr std::size_t kMaxSchemaParts = 5000;
inline constexpr std::size_t kMaxSchemaBytes = kMaxResourceBytes;

struct Finding {
  bool is_error() const { return severity == "error" || severity == "fatal"; }

  std::string location;
  std::string rule;  // empty if it has no name
  std::string severity;
  std::string message;
};

enum class Wanted : std::uint8_t { AllFindings, FirstError };

// Takes the nodes of one document with one root, without start_document and end_document.
class Validation : public NodeSink {
 public:
  virtual std::vector<Finding> finish() = 0;

  // For a document that is cut short. Cheaper than to destroy it unfinished.
  virtual void abandon() {}

  void start_document(std::string_view /*uri*/) final {}
  void end_document() final {}
};

class Schema {
 public:
  explicit Schema(Resource own) : resource(std::move(own)) {}
  virtual ~Schema() = default;

  // Both must outlive the validation.
  virtual std::unique_ptr<Validation> begin(Resources& resources, Wanted wanted) const = 0;

  const Resource resource;
};

// Reads the parts of one schema, within the limits.
class SchemaReader {
 public:
  SchemaReader(Resources& resources, const Resource& root) : resources_(resources), root_(root) {}

  // Fails, and names `uri`, if the part has not been found.
  std::string read(const std::optional<Resource>& part, std::string_view uri);

 private:
  Resources& resources_;
  const Resource& root_;
  std::size_t parts_ = 0;
  std::size_t bytes_ = 0;
};

[[noreturn]] void refuse_schema(std::string_view name, std::string_view reason,
                                std::string_view hint = {});

// One of libxml2's, which may be cut within a character, on one line.
std::string readable_message(std::string_view message);

}  // namespace xmlrox
