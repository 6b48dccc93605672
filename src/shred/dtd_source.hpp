// Where the system identifiers of a document lead, if anywhere.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace xmlrox {

// What a parser needs of a DTD.
struct ExternalDtd {
  struct Entity {
    bool is_external;
    std::string text;  // or its system identifier
  };

  std::string attribute_lists;  // as declarations
  std::map<std::string, Entity, std::less<>> entities;
};

class DtdSource {
 public:
  virtual ~DtdSource() = default;

  // `parameters` declares the parameter entities that come before it. Null when there is none.
  virtual std::shared_ptr<const ExternalDtd> find_dtd(std::string_view system_id,
                                                      const std::string& parameters) = 0;

  virtual std::optional<std::string> find_entity(std::string_view system_id) = 0;
};

}  // namespace xmlrox
